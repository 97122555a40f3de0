import signal

import pytest

# A background job starts with Ctrl-C ignored, and would pass that on to the programs that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def pyplot():
    """For code that makes figures of its own. None is shown, and all are closed afterwards."""
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    yield pyplot
    pyplot.close("all")
