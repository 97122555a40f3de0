//! One factor for many supplies.

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use super::wires::Wires;
use super::{BLOCK, check_supply, check_tolerance, representable};
use crate::Result;
use crate::base::control::{Control, Footprint, Stats, require_bytes};
use crate::engines::laplacian::{Circuit, Resistors};
use crate::graph::Graph;
use crate::numbers::FloatSlice;
use crate::policy::FactorPlan;

/// A factored Laplacian or SDDM matrix. Threads may share it; their solves take turns.
pub struct LaplacianSolver {
    n: usize,
    circuit: Mutex<Circuit>,
}

impl LaplacianSolver {
    /// Factors the Laplacian of the graph's conductances.
    pub fn new(graph: &Graph, control: &Control) -> Result<Self> {
        Ok(Self { n: graph.n(), circuit: Mutex::new(Wires::of(graph)?.circuit(1, control)?) })
    }

    /// From the entries of an `n × n` matrix. Repeated entries add up.
    pub fn from_matrix(
        n: usize,
        rows: Vec<u32>,
        cols: Vec<u32>,
        values: FloatSlice,
        control: &Control,
    ) -> Result<Self> {
        Footprint::CIRCUIT.require(n, values.values.len())?;
        let Resistors { tails, heads, conductance, ground } = Resistors::from_matrix(n, rows, cols, values, control)?;
        let circuit = Circuit::new(n, &tails, &heads, &conductance, &ground, FactorPlan::default(), control)?;
        Ok(Self { n, circuit: Mutex::new(circuit) })
    }

    /// The number of vertices.
    pub fn n(&self) -> usize {
        self.n
    }

    /// `supply` and the result have one row for each vertex, of `columns` entries.
    pub fn solve<'a>(
        &self,
        supply: impl Into<FloatSlice<'a>>,
        columns: usize,
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let FloatSlice { values: supply, precision } = supply.into();
        check_supply(supply, self.n, columns)?;
        check_tolerance(tolerance)?;
        let (mut circuit, stats) = (self.lock(control)?, &mut Stats::default());
        require_bytes(size_of_val(supply) + circuit.bytes_to_solve(if columns == 1 { 1 } else { BLOCK }))?;
        if columns == 1 {
            circuit.require_balanced(supply.iter().copied(), precision)?;
            circuit.expect(1, control)?;
            let solved = circuit.solve::<1>(supply.as_chunks().0, tolerance, control, stats)?;
            let potentials: Vec<f64> = (0..self.n).map(|vertex| solved.at(vertex)[0]).collect();
            return representable(&potentials).map(|()| potentials);
        }
        for column in 0..columns {
            circuit.require_balanced(supply.iter().copied().skip(column).step_by(columns), precision)?;
            control.check()?;
        }
        circuit.expect(columns, control)?;
        let mut all = vec![0.0; supply.len()];
        let mut block = vec![[0.0; BLOCK]; self.n];
        for first in (0..columns).step_by(BLOCK) {
            let width = BLOCK.min(columns - first);
            for (lanes, row) in block.iter_mut().zip(supply.chunks(columns)) {
                *lanes = std::array::from_fn(|k| if k < width { row[first + k] } else { 0.0 });
            }
            let potentials = circuit.solve(&block, tolerance, control, stats)?;
            for (vertex, row) in all.chunks_mut(columns).enumerate() {
                row[first..first + width].copy_from_slice(&potentials.at(vertex)[..width]);
            }
        }
        representable(&all).map(|()| all)
    }

    /// One application of the approximate Cholesky factor, for use in another iterative solver.
    pub fn precondition(&self, supply: &[f64], control: &Control) -> Result<Vec<f64>> {
        check_supply(supply, self.n, 1)?;
        let mut circuit = self.lock(control)?;
        require_bytes(circuit.bytes_to_solve(1))?;
        let potentials = circuit.precondition(supply.as_chunks().0, control)?;
        Ok((0..self.n).map(|vertex| potentials.at(vertex)[0]).collect())
    }

    /// Waits for its turn without going deaf to interrupts.
    fn lock(&self, control: &Control) -> Result<MutexGuard<'_, Circuit>> {
        loop {
            match self.circuit.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(guard)) => return Ok(guard.into_inner()),
                Err(TryLockError::WouldBlock) => {
                    control.check().map(|()| std::thread::sleep(Duration::from_micros(200)))?
                }
            }
        }
    }
}
