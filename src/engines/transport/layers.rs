//! Transport on a grid by the squared distance, with a maximum flow for each step of the potentials.
//!
//! Mass moves along one axis after another, through a copy of the grid between each two (Auricchio, Bassetti, Gualandi
//! and Veneroni, 2018). Apart from terms of the row and of the column alone, a move from place `t` to `k` costs
//! `−2·t·k`. So on each line the tight moves are read off a convex hull, and there are at most two for each cell.
//!
//! Each phase routes what it can over the tight moves, and raises by one the columns that the remaining excess reaches.
//! That is steepest ascent on an L-concave dual, which takes as many phases as the first potentials are off (Murota and
//! Shioura, 2014). They come from the grid of half the size, or from the spikes of a rough one.

use super::coarse::{Coarser, halved};
use super::smoothing::smooth;
use super::{IDLE, spikes, transform, without_cycles};
use crate::Result;
use crate::base::control::Control;
use crate::engines::flow::{deliveries, route_unbounded};
use crate::graph::Metric;
use crate::graph::costs::Lattice;
use crate::numbers::{Amount, Width};
use crate::policy;
use crate::scale::{Plan, RoughPotentials, Shipment, TransportProblem};

/// The height of a vertex from which no column with mass can be reached.
const NOWHERE: i64 = i64::MAX;

/// Layer 0 holds the rows, and the last the columns. Vertex `layer · cells + cell` is a cell of a layer.
struct Layers<'a, A> {
    lattice: &'a Lattice,
    masses: &'a [Vec<i128>; 2],
    /// Of the columns: half of the potential plus the cell's squared length.
    heights: Vec<i64>,
    excess: Vec<A>,
    /// The tight moves, always in the order of their axis, line, tail and head.
    tails: Vec<u32>,
    heads: Vec<u32>,
    flow: Vec<A>,
}

/// For masses that balance, on a grid with [`Metric::SqEuclidean`].
pub fn by_layers(problem: &TransportProblem, control: &Control) -> Result<Plan<RoughPotentials>> {
    match Width::holding(problem.masses[0].iter().sum::<i128>() as u128) {
        Width::I32 => plan_in::<i32>(problem, control),
        Width::I64 => plan_in::<i64>(problem, control),
        Width::I128 => plan_in::<i128>(problem, control),
    }
}

fn plan_in<A: Amount>(problem: &TransportProblem, control: &Control) -> Result<Plan<RoughPotentials>> {
    let layers = Layers::<A>::solved(problem, control)?;
    let sides = transform::completed(problem, layers.potentials(problem, control)?, control)?;
    let mut shipments = layers.shipments(control)?;
    without_cycles(&mut shipments, problem.costs.shape(), control)?;
    shipments.retain(|shipment| shipment.amount > 0);
    Ok(Plan { shipments, potentials: RoughPotentials { sides, drift: 0.0 } })
}

impl<'a, A: Amount> Layers<'a, A> {
    fn solved(problem: &'a TransportProblem, control: &Control) -> Result<Self> {
        let (lattice, masses) = (problem.costs.lattice(Metric::SqEuclidean).expect("it is a grid"), &problem.masses);
        let cells = lattice.count(0);
        let mut potentials = vec![0.0; cells];
        let is_spiky = lattice.spacing == 1.0 && policy::is_spiky(masses, lattice);
        if is_spiky && let Some(found) = spikes::col_potentials(problem, lattice, control)? {
            potentials = found;
        } else if cells > 1 {
            let Coarser { problem: coarse, across, .. } = halved(problem, lattice);
            let layers = Layers::<A>::solved(&coarse, control)?;
            let [mut rows, _] = layers.potentials(&coarse, control)?;
            smooth(&mut rows, layers.lattice, &layers.mean_moves(), control)?;
            potentials = transform::col_potentials(&across, &rows, control)?;
        }
        let height = |cell: usize| match masses[1][cell] {
            0 => NOWHERE,
            _ => ((potentials[cell] / lattice.spacing.powi(2) + squared_length(lattice, cell)) / 2.0).round() as i64,
        };
        let mut excess = vec![A::ZERO; cells * (lattice.dimensions() + 1)];
        for (cell, (&held, &taken)) in masses[0].iter().zip(&masses[1]).enumerate() {
            excess[cell] = A::from_i128(held);
            excess[cells * lattice.dimensions() + cell] = -A::from_i128(taken);
        }
        let (tails, heads, flow) = Default::default();
        let mut layers =
            Self { lattice, masses, heights: (0..cells).map(height).collect(), excess, tails, heads, flow };
        let total = layers.unmoved();
        for phase in 1.. {
            layers.list_tight_moves(control)?;
            let reached =
                route_unbounded(&layers.tails, &layers.heads, total, &mut layers.flow, &mut layers.excess, control)?;
            let left = layers.unmoved().to_f64() / total.to_f64().max(1.0);
            if left == 0.0 {
                break;
            }
            if lattice.spacing == 1.0 {
                control.show(phase, "ascent", || -left.log10() / 6.0)?;
            }
            let raised = layers.heights.iter_mut().zip(&reached[reached.len() - cells..]);
            raised.for_each(|(height, &is_reached)| *height += i64::from(is_reached));
        }
        Ok(layers)
    }

    fn unmoved(&self) -> A {
        self.excess.iter().map(|&excess| excess.max(A::ZERO)).sum()
    }

    /// Moves with flow stay tight, and so come up again in the same order.
    fn list_tight_moves(&mut self, control: &Control) -> Result<()> {
        let cells = self.heights.len();
        let moves = self.tails.iter().zip(&self.heads).zip(&self.flow).filter(|(_, flow)| **flow > A::ZERO);
        let used: Vec<_> = moves.map(|((&tail, &head), &flow)| (tail, head, flow)).collect();
        let mut used = used.into_iter().peekable();
        self.tails.clear();
        self.heads.clear();
        self.flow.clear();
        let (mut heights, mut hull, mut pulse) = (self.heights.clone(), Vec::new(), control.pulse());
        for (axis, length) in self.lattice.axes[0].iter().map(Vec::len).enumerate().rev() {
            let stride = self.lattice.stride(0, axis);
            for start in (0..cells / length).map(|line| line / stride * stride * length + line % stride) {
                pulse.add(8 * length)?;
                lower_hull((0..length).map(|place| (place as i64, heights[start + place * stride])), &mut hull);
                let mut first = 0;
                for (place, cell) in
                    (0..length).map(|place| (place as i64, start + place * stride)).filter(|_| !hull.is_empty())
                {
                    let height = |corner: usize| hull[corner].1 - place * hull[corner].0;
                    while first + 1 < hull.len() && height(first + 1) < height(first) {
                        first += 1;
                    }
                    heights[cell] = height(first);
                    let is_idle = axis == 0 && self.masses[0][cell] == 0;
                    for corner in (first..hull.len()).take_while(|&corner| !is_idle && height(corner) == height(first))
                    {
                        let (tail, head) =
                            (axis * cells + cell, (axis + 1) * cells + start + hull[corner].0 as usize * stride);
                        self.tails.push(tail as u32);
                        self.heads.push(head as u32);
                        self.flow.push(
                            used.next_if(|used| (used.0, used.1) == (tail as u32, head as u32))
                                .map_or(A::ZERO, |used| used.2),
                        );
                    }
                }
            }
        }
        Ok(())
    }

    /// In the problem's own units.
    fn potentials(&self, problem: &TransportProblem, control: &Control) -> Result<[Vec<f64>; 2]> {
        let potential = |(cell, &height): (usize, &i64)| match height {
            NOWHERE => IDLE[1],
            _ => (2.0 * height as f64 - squared_length(self.lattice, cell)) * self.lattice.spacing.powi(2),
        };
        let cols: Vec<f64> = self.heights.iter().enumerate().map(potential).collect();
        let mut rows = transform::row_potentials(&problem.costs, &cols, control)?;
        rows.iter_mut()
            .zip(&self.masses[0])
            .filter(|(_, mass)| **mass == 0)
            .for_each(|(potential, _)| *potential = IDLE[0]);
        Ok([rows, cols])
    }

    /// For each axis, how far along it each row's mass goes on average.
    fn mean_moves(&self) -> Vec<Vec<f64>> {
        let cells = self.heights.len();
        let along = |axis: usize| {
            let (stride, length) = (self.lattice.stride(0, axis), self.lattice.axes[0][axis].len());
            let place = |vertex: u32| (vertex as usize % cells / stride % length) as f64;
            let mut sums = vec![(0.0, 0.0); self.excess.len()];
            for ((&tail, &head), flow) in self.tails.iter().zip(&self.heads).zip(&self.flow) {
                let (sum, mass) = sums[head as usize];
                let distance = place(head) - place(tail) + if mass > 0.0 { sum / mass } else { 0.0 };
                sums[tail as usize].0 += flow.to_f64() * distance;
                sums[tail as usize].1 += flow.to_f64();
            }
            sums[..cells].iter().map(|(sum, mass)| sum / mass).collect()
        };
        (0..self.lattice.dimensions()).map(along).collect()
    }

    /// Follows each row's mass through the layers.
    fn shipments(self, control: &Control) -> Result<Vec<Shipment>> {
        let first_col = self.excess.len() - self.heights.len();
        let mut supply = self.excess;
        supply.iter_mut().zip(&self.masses[0]).for_each(|(supply, &held)| *supply = A::from_i128(held));
        supply[first_col..].iter_mut().zip(&self.masses[1]).for_each(|(supply, &taken)| *supply = A::from_i128(-taken));
        let mut shipments = Vec::new();
        let ship = |row, last: u32, amount: A| {
            shipments.push(Shipment { row, col: last - first_col as u32, amount: amount.to_i128() });
        };
        deliveries(|arc| [self.tails[arc], self.heads[arc]], self.flow, supply, ship, control)?;
        Ok(shipments)
    }
}

fn squared_length(lattice: &Lattice, mut cell: usize) -> f64 {
    let place = |places: &Vec<f64>| {
        let place = cell % places.len();
        cell /= places.len();
        (place as f64).powi(2)
    };
    lattice.axes[0].iter().rev().map(place).sum()
}

/// The points on the lower convex hull, with those in the middle of an edge.
fn lower_hull(points: impl Iterator<Item = (i64, i64)>, hull: &mut Vec<(i64, i64)>) {
    hull.clear();
    for (place, height) in points.filter(|&(_, height)| height != NOWHERE) {
        while let [.., before, last] = hull[..]
            && (last.1 - before.1) * (place - last.0) > (height - last.1) * (last.0 - before.0)
        {
            hull.pop();
        }
        hull.push((place, height));
    }
}
