//! First potentials for a grid whose mass stands in spikes.
//!
//! A coarser grid moves each spike by half a cell. That changes the potentials by the distances over which it ships, and the errors add
//! up from spike to spike. Here the heavy cells stay where they are, and only the others are joined, at their centres of mass.

use super::coarse::estimate;
use super::rounds::Rounds;
use super::transform;
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::graph::costs::{Lattice, Survey};
use crate::graph::{Metric, PairCosts};
use crate::numbers::{Amount, Values};
use crate::scale::TransportProblem;

/// The light cells of a block with this side become one point.
const BLOCK: usize = 4;

/// The potentials of the columns, for masses that balance.
pub fn col_potentials(problem: &TransportProblem, lattice: &Lattice, control: &Control) -> Result<Option<Vec<f64>>> {
    let dimensions = lattice.dimensions();
    let [rows, cols] = problem.masses.each_ref().map(|masses| Lumps::new(masses, lattice));
    let count = rows.masses.len() + cols.masses.len();
    Footprint::CANDIDATES.require(count, 16 * count)?;
    let costs = PairCosts::between(&rows.centres, &cols.centres, dimensions, Metric::SqEuclidean)?;
    let survey = Survey::new(&costs, false, control)?;
    let lumped = &TransportProblem::new(costs, survey, [rows.masses, cols.masses], [false; 2]);
    let control = &control.quietly();
    let Ok(plan) = Rounds::new(lumped, estimate(lumped, control)?, control).exactly()? else { return Ok(None) };
    let cells = Vec::from_iter((0..lattice.count(1)).flat_map(|cell| place(lattice, cell).map(|own| own as f64)));
    let across = PairCosts::between(&rows.centres, &cells.into(), dimensions, Metric::SqEuclidean)?;
    transform::col_potentials(&across, &plan.potentials.floats()[0], control).map(Some)
}

struct Lumps {
    masses: Vec<i128>,
    centres: Values<'static>,
}

impl Lumps {
    fn new(of_cells: &[i128], lattice: &Lattice) -> Self {
        let dimensions = lattice.dimensions();
        let mean = of_cells.iter().sum::<i128>() / of_cells.len() as i128;
        let mut of_block = vec![None; of_cells.len()];
        let mut masses = Vec::new();
        let mut centres = Vec::new();
        for (cell, &mass) in of_cells.iter().enumerate().filter(|(_, mass)| **mass > 0) {
            let corner: usize =
                place(lattice, cell).zip(0..).map(|(own, axis)| own / BLOCK * BLOCK * lattice.stride(0, axis)).sum();
            let lump = if mass > mean { masses.len() } else { *of_block[corner].get_or_insert(masses.len()) };
            masses.resize(masses.len().max(lump + 1), 0);
            centres.resize(dimensions * masses.len(), 0.0);
            masses[lump] += mass;
            for (centre, own) in centres[lump * dimensions..].iter_mut().zip(place(lattice, cell)) {
                *centre += (own as f64 - *centre) * (mass.to_f64() / masses[lump].to_f64());
            }
        }
        Self { masses, centres: centres.into() }
    }
}

fn place(lattice: &Lattice, cell: usize) -> impl Iterator<Item = usize> {
    (0..lattice.dimensions()).map(move |axis| cell / lattice.stride(0, axis) % lattice.axes[0][axis].len())
}
