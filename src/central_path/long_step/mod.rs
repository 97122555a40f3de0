//! Long primal-dual steps.
