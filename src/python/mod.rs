//! The bindings. Each converts, calls and converts back.
