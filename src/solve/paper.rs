//! The paper's methods from end to end.
