//! Most arcs settle at a bound long before the path ends. Such a variable is retired: it is fixed at its bound, and later
//! steps pass over the others alone. Its reduced cost is still watched, and it returns if that changes sign.

use std::collections::VecDeque;

use super::{BLOCK, LinearArc, PrimalDualPoint, Standing, Values, VariableBlock};
use crate::base::control::{Control, split_mut};
use crate::engines::central_path::long_step::program::{LinearProgram, Wire};
use crate::engines::laplacian::Topology;
use crate::numbers::Amount;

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
    pub fn returning(self, standing: Standing, capacity: f64, reduced_cost: f64) -> Values {
        let near = (self.mu / self.margin.max(reduced_cost.abs())).min(capacity / 2.0);
        let (flow, room) = if standing == Standing::Empty { (near, capacity - near) } else { (capacity - near, near) };
        Values { flow, room, floor_price: self.mu / flow, ceiling_price: self.mu / room, reduced_cost, constant: 0.0 }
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

impl PrimalDualPoint<LinearArc> {
    /// From a sample: the root mean square of `tension` over the active variables, and the share that `retire(that)` retires.
    pub fn forecast(&self, tension: &[f64], retire: impl Fn(f64) -> Retirement) -> (Retirement, f64) {
        let blocks = self.shares.iter().flatten().step_by((self.len >> 14) | 1);
        let sample = blocks.flat_map(|block| block.indices().map(move |i| (block, i, tension[block.wires[i].index()])));
        let count = sample.clone().count().max(1) as f64;
        let rule = retire((sample.clone().map(|(_, _, tension)| tension * tension).sum::<f64>() / count).sqrt());
        let standings = sample
            .map(|(block, i, tension)| rule.of_active(block.flow[i], block.room[i], block.reduced_cost[i], tension));
        (rule, standings.filter(|&standing| standing != Standing::Active).count() as f64 / count)
    }

    /// Retires variables by `rule`, and puts the `recalled` ones back, in place.
    pub fn regroup(
        &mut self,
        rule: Retirement,
        tension: &[f64],
        recalled: &[(usize, Wire, Values)],
        control: &Control,
    ) {
        let parts = self.shares.iter_mut().zip(split_mut(&mut self.standings, &self.variables)).zip(&self.variables);
        let lens = control.map(parts, |((blocks, standings), variables)| {
            let mut recalled = recalled.iter().filter(|entry| variables.contains(&entry.0)).peekable();
            let (mut waiting, mut read, mut written, mut len) = (VecDeque::new(), 0, 0, 0);
            for (variable, standing) in variables.clone().zip(standings) {
                if *standing == Standing::Active {
                    let (block, i) = (&blocks[read / BLOCK], read % BLOCK);
                    *standing = rule.of_active(
                        block.flow[i],
                        block.room[i],
                        block.reduced_cost[i],
                        tension[block.wires[i].index()],
                    );
                    if *standing == Standing::Active {
                        waiting.push_back((block.wires[i], block.values(i)));
                    }
                    read += 1;
                } else if let Some(&(_, wire, values)) = recalled.next_if(|entry| entry.0 == variable) {
                    *standing = Standing::Active;
                    waiting.push_back((wire, values));
                }
                if waiting.len() >= BLOCK && written < read / BLOCK {
                    (blocks[written], written, len) =
                        (VariableBlock::new(waiting.drain(..BLOCK)), written + 1, len + BLOCK);
                }
            }
            blocks.truncate(written);
            len += waiting.len();
            while !waiting.is_empty() {
                blocks.push(VariableBlock::new(waiting.drain(..waiting.len().min(BLOCK))));
            }
            len
        });
        self.len = lens.into_iter().sum();
    }
}
