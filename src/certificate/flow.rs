//! Proves a flow maximum by a cut of the same value.
