import signal

# A background job starts with Ctrl-C ignored, and would pass that on to the programs that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)
