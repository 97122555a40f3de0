//! Python's objects as the core's types, and back.

pub mod arrays;
pub mod columns;
pub mod costs;
pub mod graphs;
pub mod grids;
pub mod labels;
pub mod lookalikes;
pub mod lookup;
pub mod matrices;
pub mod numbers;
pub mod views;
