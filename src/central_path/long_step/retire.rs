//! Most arcs settle at a bound long before the path ends. Such a variable is retired: it is fixed at its bound, and later
//! steps pass over the others alone. Its reduced cost is still watched, and it returns if that changes sign.

use super::point::StartingValues;
use super::program::LinearProgram;
use crate::control::Control;
use crate::graph::Amount;
use crate::laplacian::Topology;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Active,
    Empty,
    Full,
}

/// When a variable retires, and how it returns.
#[derive(Clone, Copy)]
pub struct Retirement {
    /// A reduced cost beyond this is not expected to change sign.
    pub margin: f64,
    pub mu: f64,
}

impl Retirement {
    /// What becomes of an active variable. `tension` is its last change of reduced cost.
    #[inline(always)]
    pub fn of_active(self, flow: f64, room: f64, reduced_cost: f64, tension: f64) -> Standing {
        let margin = self.margin.max(4.0 * tension.abs());
        match (reduced_cost > margin && flow < room, reduced_cost < -margin && room < flow) {
            (true, _) => Standing::Empty,
            (_, true) => Standing::Full,
            _ => Standing::Active,
        }
    }

    /// A point near the path for a variable that returns from `standing`.
    pub fn returning(self, standing: Standing, capacity: f64, reduced_cost: f64) -> StartingValues {
        let near = (self.mu / self.margin.max(reduced_cost.abs())).min(capacity / 2.0);
        let (flow, room) = if standing == Standing::Empty { (near, capacity - near) } else { (capacity - near, near) };
        StartingValues { flow, room, floor_price: self.mu / flow, ceiling_price: self.mu / room, reduced_cost }
    }

    /// The retired variables that have to return, in order, with their reduced costs.
    pub fn recalls<A: Amount>(
        self,
        standings: &[Standing],
        program: &LinearProgram<A>,
        topology: &Topology,
        potentials: &[f64],
        control: &Control,
    ) -> Vec<(usize, f64)> {
        let found = control.map(control.ranges(standings.len()), |range| {
            let mut found = Vec::new();
            for (variable, &standing) in range.clone().zip(&standings[range]) {
                let [tail, head] = program.wires[variable].ends(topology);
                let reduced_cost = program.cost[variable] - potentials[tail] + potentials[head];
                // No comparison holds for an active variable.
                let sign = [f64::NAN, 1.0, -1.0][standing as usize];
                if sign * reduced_cost < self.margin / 8.0 {
                    found.push((variable, reduced_cost));
                }
            }
            found
        });
        found.concat()
    }
}
