//! The path for a network whose arcs come in opposite pairs of one cost, as between the cells of an image.
//!
//! Such a path is slow where the flow changes direction, along creases of the potentials which sharpen before they are in
//! place. The lift (21) lets them move. On a lattice, the path of a coarser one also puts them nearly in place at the start.

use super::lattice::{Field, Lattice};
use super::path::{LongStepPath, Stride};
use super::point::{ArcPair, PrimalDualPoint, Values};
use super::program::{Wire, through_flow};
use crate::Result;
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::{Renumbering, Topology};

/// With dearer lifts, a path on roads may not end.
const STRIDE: Stride = Stride { overshoot: [6e-3, 1e-4], largest_term: 3.0, dearest_lift: 100.0, least_mu: 0.0 };
/// After a coarse start `μ` falls so fast that cheap lifts could not carry the flow across a crease that is out of place.
/// That flow would be left to the finish, which needs longer for it than the whole path takes.
const STRIDE_FROM_COARSE: Stride = Stride { largest_term: 30.0, dearest_lift: 1e4, ..STRIDE };
/// A lattice with no more cells than this has no coarser one.
const FEWEST_CELLS: usize = 1024;
/// A coarse path ends at this `μ`, and the next finer one starts at that, over its mean supply times its mean cost.
const COARSE_END: f64 = 0.001;
const FINE_START: f64 = 0.02;
/// Without a coarser path, each arc starts with this many times the largest supply, or once the [`through_flow`].
const FIRST_FLOW: f64 = 3.0;

/// The program (19): a cost for each edge of the topology, and a supply for each vertex.
pub struct PairProgram {
    pub topology: Topology,
    pub cost: Vec<f64>,
    pub supply: Vec<f64>,
}

impl PairProgram {
    /// A path at its first point. Some supply must not be zero.
    pub fn start<'a>(self, control: &'a Control<'a>, stats: &mut Stats) -> Result<LongStepPath<'a, ArcPair>> {
        match Lattice::recognise(&self.topology, &self.cost, control)? {
            Some((lattice, cells)) => self.start_on(&lattice, &cells, control, stats),
            None => self.start_afresh(control),
        }
    }

    fn start_afresh<'a>(self, control: &'a Control<'a>) -> Result<LongStepPath<'a, ArcPair>> {
        let largest = self.supply.iter().fold(0.0, |largest, amount| amount.abs().max(largest));
        let flow = through_flow(&self.topology, self.supply.iter().copied()).max(FIRST_FLOW * largest);
        let start = |edge: usize| {
            let cost = self.cost[edge];
            Values {
                flow,
                room: flow,
                floor_price: 2.0 * cost,
                ceiling_price: 2.0 * cost,
                reduced_cost: cost,
                constant: cost,
            }
        };
        let point = self.point(&start, control);
        let potentials = vec![0.0; self.supply.len()];
        self.path(point, potentials, STRIDE, control)
    }

    fn start_on<'a>(
        self,
        lattice: &Lattice,
        cells: &[u32],
        control: &'a Control<'a>,
        stats: &mut Stats,
    ) -> Result<LongStepPath<'a, ArcPair>> {
        if lattice.n() <= FEWEST_CELLS {
            return self.start_afresh(control);
        }
        let mut supply = vec![0.0; lattice.n()];
        cells.iter().zip(&self.supply).for_each(|(&cell, &amount)| supply[cell as usize] = amount);
        let (coarse, supply) = lattice.coarsened(&{ supply }, control);
        let mean = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
        let unit = mean(&self.supply) * mean(&self.cost);
        let field = follow_coarsely(&coarse, supply, COARSE_END * unit, control, stats)?;
        let field = lattice.refine(&coarse, field, control);
        control.check()?;
        let mu = FINE_START * unit;
        let strides = lattice.strides();
        let start = |edge: usize| {
            let ends = self.topology.ends()[edge].map(|end| cells[end as usize]);
            let flow = field.flows[Lattice::axis_between(&strides, ends)][ends[0].min(ends[1]) as usize];
            let drop = field.potentials[ends[0] as usize] - field.potentials[ends[1] as usize];
            near_the_path(if ends[0] < ends[1] { flow } else { -flow }, drop, self.cost[edge], mu)
        };
        let point = self.point(&start, control);
        let potentials = cells.iter().map(|&cell| field.potentials[cell as usize]).collect();
        drop(field);
        self.path(point, potentials, STRIDE_FROM_COARSE, control)
    }

    fn point(&self, start: &(dyn Fn(usize) -> Values + Sync), control: &Control) -> PrimalDualPoint<ArcPair> {
        let wires: Vec<Wire> = (0..self.cost.len()).map(|edge| Wire::new(edge, false)).collect();
        PrimalDualPoint::new(&wires, start, control)
    }

    fn path<'a>(
        self,
        point: PrimalDualPoint<ArcPair>,
        potentials: Vec<f64>,
        stride: Stride,
        control: &'a Control<'a>,
    ) -> Result<LongStepPath<'a, ArcPair>> {
        let Self { topology, supply, cost } = self;
        drop(cost);
        let mut path = LongStepPath::new(topology, point, supply, potentials, control)?;
        path.stride = stride;
        path.consider_multigrid();
        Ok(path)
    }
}

/// Follows the path of a coarse lattice down to `mu`.
fn follow_coarsely(
    lattice: &Lattice,
    supply: Vec<f64>,
    mu: f64,
    control: &Control,
    stats: &mut Stats,
) -> Result<Field> {
    /// A step aims at this share of the last `μ`, and so reaches that although it falls a little short.
    const AIM: f64 = 0.8;
    let n = lattice.n();
    let strides = lattice.strides();
    let mut field = Field { potentials: vec![0.0; n], flows: vec![vec![0.0; n]; strides.len()] };
    if supply.iter().all(|&amount| amount == 0.0) {
        return Ok(field);
    }
    let (tails, heads, cost) = lattice.edges();
    let (renumbering, topology) = Renumbering::new(n, &tails, &heads, control)?;
    let mut cells = vec![0; n];
    (0..n).for_each(|cell| cells[renumbering.position(cell)] = cell as u32);
    let program = PairProgram {
        topology,
        cost: renumbering.all_arcs().iter().map(|&edge| cost[edge as usize]).collect(),
        supply: cells.iter().map(|&cell| supply[cell as usize]).collect(),
    };
    drop((tails, heads, cost, supply, renumbering));
    let mut path = program.start_on(lattice, &cells, control, stats)?;
    path.stride.least_mu = AIM * mu;
    loop {
        path.step_unseen(stats)?;
        if path.mu() <= mu || path.is_stalled() {
            break;
        }
    }
    cells.iter().zip(&path.potentials).for_each(|(&cell, &potential)| field.potentials[cell as usize] = potential);
    let flows = path.net_flows();
    for (ends, flow) in path.topology().ends().iter().zip(flows) {
        let ends = ends.map(|end| cells[end as usize]);
        field.flows[Lattice::axis_between(&strides, ends)][ends[0].min(ends[1]) as usize] =
            if ends[0] < ends[1] { flow } else { -flow };
    }
    control.check()?;
    Ok(field)
}

/// A pair with this net `flow`, shared between its arcs as on the central path. Each price is at least its arc's reduced cost.
#[inline]
fn near_the_path(flow: f64, drop: f64, cost: f64, mu: f64) -> Values {
    let idle = mu / cost;
    let lesser = (idle + idle * idle / ((idle * idle + flow * flow).sqrt() + flow.abs())) / 2.0;
    let [along, against] = [flow, -flow].map(|flow| lesser + flow.max(0.0));
    Values {
        flow: along,
        room: against,
        floor_price: (mu / along).max(cost - drop),
        ceiling_price: (mu / against).max(cost + drop),
        reduced_cost: cost - drop,
        constant: cost,
    }
}
