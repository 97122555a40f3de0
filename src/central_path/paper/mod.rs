//! The paper as written.
