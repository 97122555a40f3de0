//! Laplacian solves in the caller's own numbering, for one set of conductances after another.

use super::{Layout, System, Vectors};
use crate::Result;
use crate::control::Control;

#[derive(Clone, Copy, Debug)]
pub struct Report {
    pub iterations: u64,
    /// The norm of the iteration's last residual over that of the supply.
    pub residual: f64,
}

pub struct Solver {
    layout: Layout,
    system: System,
    vectors: Vectors<1>,
}

impl Solver {
    pub fn new(n: usize, tails: &[u32], heads: &[u32], control: &Control) -> Result<Self> {
        let (layout, topology) = Layout::new(n, tails, heads, control)?;
        Ok(Self { layout, system: System::new(topology), vectors: Vectors::new(n) })
    }

    /// One finite conductance, zero or more, for each arc.
    pub fn set_conductances(&mut self, conductances: &[f64], control: &Control) -> Result<()> {
        let edges = self.system.topology().ends().len();
        self.layout.sum_by_edge(|arc| conductances[arc], &mut self.system.conductance[..edges], control);
        self.system.factor(control)
    }

    /// Improves `potentials` until the residual is at most `tolerance` of the supply, or round-off
    /// stops it. The supply must balance in each component; potentials keep an arbitrary offset there.
    pub fn solve(
        &mut self,
        supply: &[f64],
        potentials: &mut [f64],
        tolerance: f64,
        control: &Control,
    ) -> Result<Report> {
        for (vertex, (&supply, &potential)) in supply.iter().zip(&*potentials).enumerate() {
            let place = self.layout.position(vertex);
            (self.vectors.residual[place], self.vectors.potentials[place]) = ([supply], [potential]);
        }
        self.system.subtract_product(&mut self.vectors, control);
        let square: f64 = supply.iter().map(|amount| amount * amount).sum();
        // What round-off leaves of the supply's balance cannot be routed, so a vanishing error ends the solve too.
        let done = |_, lane: &super::Progress| {
            lane.residual_square <= tolerance * tolerance * square || lane.error_energy <= 1e-30 * lane.gained_energy
        };
        let [progress] = self.system.solve(&mut self.vectors, &done, control)?;
        for (vertex, potential) in potentials.iter_mut().enumerate() {
            [*potential] = self.vectors.potentials[self.layout.position(vertex)];
        }
        let residual = if square > 0.0 { (progress.residual_square / square).sqrt() } else { 0.0 };
        Ok(Report { iterations: progress.iterations as u64, residual })
    }
}
