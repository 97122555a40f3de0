//! Flows in a network whose arcs are listed.

pub mod maximum;
pub mod min_cost;
pub mod plan;
pub mod quadratic;
pub mod vertex_capacity;
