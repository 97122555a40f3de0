//! A flow with quadratic costs, whose amounts are counted so finely that whole counts lose nothing, and the way back.

use super::{CostScale, HARMLESS_EXCESS, Origin, PlainArcs};
use crate::base::control::Control;
use crate::graph::{ArcData, Graph};
use crate::numbers::Numbers;
use crate::numbers::duality::{Resolution, price_share};
use crate::scale::CostProblem;
use crate::{Result, refuse};

/// All capacities together have at most this many binary digits, unless the caller's amounts need more.
const TOTAL_BITS: u32 = 118;
/// So many counts are lost in the rounding to whole ones.
const DUST: f64 = 256.0;

impl CostScale<'_> {
    /// The binary places that a count has below the quantum.
    fn fine_places(&self) -> u32 {
        TOTAL_BITS.saturating_sub((HARMLESS_EXCESS * self.amounts.limit()).ilog2() + (self.arcs.len() + 2).ilog2() + 2)
    }

    fn fine_unit(&self) -> f64 {
        self.amounts.quantum.float(1) / 2f64.powi(self.fine_places() as i32)
    }

    /// The finest amount that quadratic costs resolve, in the caller's numbers.
    pub fn dust(&self) -> f64 {
        DUST * self.fine_unit()
    }
}

/// Minimise `base_cost + Σ cost·x + quadratic·x²`, where `x` is an arc's count times `unit`.
pub struct QuadraticProblem<'a> {
    pub tails: &'a [u32],
    pub heads: &'a [u32],
    pub capacity: Vec<i128>,
    pub supply: Vec<i128>,
    pub cost: Vec<f64>,
    pub quadratic: Vec<f64>,
    /// The caller's amount for a count of 1.
    pub unit: f64,
    /// What the lower bounds cost.
    pub base_cost: f64,
    /// The duality gap that is allowed, as a share of the cost.
    pub tolerance: f64,
    places: u32,
    /// The arc that each reversed copy stands for, and where those copies start.
    reversed: &'a [u32],
    first_copy: usize,
}

impl<'a> QuadraticProblem<'a> {
    /// `quadratic` has a term for each arc of the graph.
    pub fn new(scale: &CostScale<'a>, quadratic: &[f64], tolerance: f64, control: &Control) -> Result<Self> {
        let CostScale { arcs, amounts, .. } = scale;
        let widest = HARMLESS_EXCESS * amounts.limit();
        let places = scale.fine_places();
        let unit = scale.fine_unit();
        if !unit.is_normal() {
            refuse!("the supplies and bounds are too small for quadratic costs: give them in a smaller unit");
        }
        let term = |arc: usize| match arcs.origin(arc) {
            Origin::Along(own) | Origin::Against(own) => quadratic[own],
            Origin::Limit(_) => 0.0,
        };
        let mut cost = control.collect(arcs.len(), |arc| arcs.cost(arc));
        let mut base_cost = 0.0;
        for arc in arcs.bounded_below() {
            let base = amounts.quantum.float(amounts.base(arcs, arc));
            base_cost += (cost[arc] + quadratic[arc] * base) * base;
            cost[arc] += 2.0 * quadratic[arc] * base;
        }
        control.check()?;
        Ok(Self {
            tails: &arcs.tails,
            heads: &arcs.heads,
            capacity: control.collect(arcs.len(), |arc| amounts.room(arcs, arc).min(widest) << places),
            supply: amounts.supply().iter().map(|amount| amount << places).collect(),
            cost,
            quadratic: control.collect(arcs.len(), term),
            unit,
            base_cost,
            tolerance,
            places,
            reversed: &arcs.reversed,
            first_copy: arcs.graph.m(),
        })
    }

    /// The network and its amounts, for what needs no costs.
    pub fn without_costs(&self) -> CostProblem<'_, i128> {
        CostProblem { tails: self.tails, heads: self.heads, capacity: &self.capacity, cost: &[], supply: &self.supply }
    }

    /// Takes from an arc and its reversed copy what they both carry.
    pub fn cancel_opposites(&self, flow: &mut [i128]) {
        for (&arc, copy) in self.reversed.iter().zip(self.first_copy..) {
            let both = flow[arc as usize].min(flow[copy]);
            flow[arc as usize] -= both;
            flow[copy] -= both;
        }
    }

    pub fn resolution(&self, flow: &[i128]) -> Resolution {
        let terms = self.cost.iter().zip(&self.quadratic).zip(flow);
        let span = terms.map(|((&cost, &quadratic), &count)| price_share(cost, quadratic, self.amount(count))).sum();
        Resolution { span, dust: DUST * self.unit }
    }

    /// A count in the caller's numbers.
    #[inline]
    pub fn amount(&self, count: i128) -> f64 {
        // The processor converts 64 bits in one instruction, and 128 only by a call.
        const LOW: u32 = 63;
        let size = count.unsigned_abs();
        let float = ((size >> LOW) as i64) as f64 * 2f64.powi(LOW as i32) + (size as i64 & i64::MAX) as f64;
        if count < 0 { -float * self.unit } else { float * self.unit }
    }

    /// The flow on the caller's arcs. One that is at a bound is exactly that bound.
    pub fn flow_out(&self, scale: &CostScale, flow: &[i128]) -> Vec<f64> {
        let given = |(arc, count): (usize, i128)| {
            let count = count + (scale.amounts.base(scale.arcs, arc) << self.places);
            let quanta = count.abs() >> self.places;
            let size = scale.amounts.quantum.float(quanta) + self.amount(count.abs() - (quanta << self.places));
            scale.within_bounds(arc, if count < 0 { -size } else { size })
        };
        scale.net_counts(flow).enumerate().map(given).collect()
    }
}

/// The graph with a capacity on each arc that has a quadratic term, if costs can draw flow round a cycle. No optimum reaches
/// it: on a cycle that pays, one arc's `2·quadratic·x` is at most all the negative costs together. What is then unbounded is
/// so for the quadratic costs too.
pub fn with_cycles_bounded(arcs: &PlainArcs, quadratic: &[f64]) -> Result<Option<Graph>> {
    if arcs.cost_range.0 >= 0.0 {
        return Ok(None);
    }
    let graph = arcs.graph;
    let gain: f64 = (0..arcs.len()).map(|arc| (-arcs.cost(arc)).max(0.0)).sum();
    let capacity = |arc: usize| {
        let most = graph.least_flow(arc).to_f64().max(0.0) + arcs.volume.max(gain / quadratic[arc]);
        // A power of two adds no digits to the amounts.
        graph.capacity_of(arc).to_f64().min((2.0 * most).log2().ceil().exp2())
    };
    let data =
        ArcData { capacity: Some(Numbers::Floats((0..graph.m()).map(capacity).collect())), ..graph.data().clone() };
    graph.with_data(data).map(Some)
}
