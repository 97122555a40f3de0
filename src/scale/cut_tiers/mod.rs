//! The digits of float capacities that a cut's unit does not hold, as a smaller cut of their own.
//!
//! Let capacities be rounded down to the unit, and a flow fill a minimum cut of those. Up to a constant, any cut then
//! costs the room that the flow leaves across it, the gains outside it, the losses inside, and the fractions that were
//! rounded away. The cut that was found costs only fractions, and so less than a unit for each number that was rounded:
//! the margin. So no exact minimum cut holds a room or a gain beyond the margin, and that decides most vertices.
//!
//! The others make the next tier, whose numbers are all below the margin. So each tier gains dozens of binary digits, and
//! the side of every vertex is that of the exact minimum cut, however weak its arcs are.

mod grid;

pub use grid::UndecidedCells;

use super::FlowProblem;
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::base::flags::for_each_flag;
use crate::base::groups::Groups;
use crate::graph::terminals::VertexRole;
use crate::graph::{ArcData, Graph};
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Amount, Numbers};

/// The undecided vertices, after one that stands for all on the source side and one for all on the sink side.
pub struct CutTier {
    pub network: Graph,
    undecided: Vec<u32>,
}

impl CutTier {
    pub const SOURCE: u32 = 0;
    pub const SINK: u32 = 1;

    /// `None` if the fractions cannot move any vertex.
    pub fn of_graph<A: Amount>(
        problem: FlowProblem<A>,
        unit: BinaryUnit,
        flow: &[A],
        source_side: &[bool],
        control: &Control,
    ) -> Result<Option<Self>> {
        let graph = problem.graph;
        let margin = graph.m() as i128;
        // The room that leads away from an end of an arc.
        let room = |end: u32| {
            let arc = end as usize / 2;
            if end & 1 == 0 { problem.capacity[arc] - flow[arc] } else { flow[arc] - problem.floor(arc) }.to_i128()
        };
        let mut gain = vec![0; graph.n()];
        for ((&tail, &head), amount) in graph.tails().iter().zip(graph.heads()).zip(flow) {
            gain[tail as usize] -= amount.to_i128();
            gain[head as usize] += amount.to_i128();
        }
        let is_seed = |(gain, &role): (&i128, &VertexRole)| role != VertexRole::Inner || gain.abs() > margin;
        let mut is_decided: Vec<bool> = gain.iter().zip(problem.terminals.roles()).map(is_seed).collect();
        let ends = Groups::new(graph.n(), 2 * graph.m(), |end| graph.vertex_at(end as u32), |end| end as u32, control)?;
        spread(&mut is_decided, control, |vertex, decide| {
            let is_inside = source_side[vertex];
            for &end in ends.of(vertex as u32).iter().filter(|&&end| room(end ^ u32::from(!is_inside)) > margin) {
                decide(graph.vertex_at(end ^ 1) as usize);
            }
        })?;
        drop(ends);

        let mut tier = TierBuilder::new(&is_decided, source_side, unit, margin);
        let mut pulse = control.pulse();
        for (arc, (&tail, &head)) in graph.tails().iter().zip(graph.heads()).enumerate() {
            pulse.add(1)?;
            let ends = [tail as usize, head as usize];
            if !(is_decided[ends[0]] && is_decided[ends[1]]) {
                tier.add_rooms(ends, [0, 1].map(|end| room(2 * arc as u32 + end)))?;
                tier.add_fraction(ends, graph.capacity_of(arc).to_f64(), graph.directed())?;
            }
        }
        (0..graph.n())
            .filter(|&vertex| !is_decided[vertex])
            .try_for_each(|vertex| tier.add_gain(vertex, gain[vertex]))?;
        tier.build()
    }

    /// Copies the sides of this tier's own cut to the vertices that they stand for.
    pub fn write_sides(&self, own: &[bool], source_side: &mut [bool]) {
        self.undecided.iter().zip(&own[2..]).for_each(|(&vertex, &inside)| source_side[vertex as usize] = inside);
    }
}

/// Decides all that the decided vertices lead to. `follow` is given each once, with a way to decide another.
/// It goes through the vertices in order, and turns back only for those that it has passed.
#[inline(always)]
fn spread(is_decided: &mut [bool], control: &Control, follow: impl Fn(usize, &mut dyn FnMut(usize))) -> Result<()> {
    let (mut passed, mut pulse) = (Vec::new(), control.pulse());
    for latest in 0..is_decided.len() {
        let mut next = is_decided[latest].then_some(latest);
        while let Some(vertex) = next {
            pulse.add(4)?;
            follow(vertex, &mut |other| {
                if !std::mem::replace(&mut is_decided[other], true) && other < latest {
                    passed.push(other);
                }
            });
            next = passed.pop();
        }
    }
    Ok(())
}

/// What a float has below the unit, with its sign.
#[inline]
fn fraction(unit: BinaryUnit, amount: f64) -> f64 {
    if amount.is_finite() { unit.divide(amount).1 } else { 0.0 }
}

struct TierBuilder {
    /// Each vertex's number in the tier.
    number: Vec<u32>,
    undecided: Vec<u32>,
    unit: BinaryUnit,
    margin: i128,
    tails: Vec<u32>,
    heads: Vec<u32>,
    capacity: Vec<f64>,
    has_fractions: bool,
}

impl TierBuilder {
    fn new(is_decided: &[bool], source_side: &[bool], unit: BinaryUnit, margin: i128) -> Self {
        let terminal = |&inside: &bool| if inside { CutTier::SOURCE } else { CutTier::SINK };
        let mut number: Vec<u32> = source_side.iter().map(terminal).collect();
        let mut undecided = Vec::new();
        for_each_flag(is_decided, false, |vertex| undecided.push(vertex as u32));
        (2..).zip(&undecided).for_each(|(own, &vertex)| number[vertex as usize] = own);
        let (tails, heads, capacity) = Default::default();
        Self { number, undecided, unit, margin, tails, heads, capacity, has_fractions: false }
    }

    /// Returns whether the arc could be in a cut, and is not in all.
    fn add(&mut self, [tail, head]: [u32; 2], capacity: f64) -> Result<bool> {
        let is_open =
            tail != head && tail != CutTier::SINK && head != CutTier::SOURCE && tail.max(head) > CutTier::SINK;
        if !(is_open && capacity > 0.0) {
            return Ok(false);
        }
        if self.tails.len() == self.tails.capacity() {
            Footprint::PASS.require(0, self.tails.len())?;
        }
        self.tails.push(tail);
        self.heads.push(head);
        self.capacity.push(capacity);
        Ok(true)
    }

    fn amount(&self, units: i128) -> f64 {
        if units > self.margin { f64::INFINITY } else { self.unit.float(units as f64) }
    }

    /// The units of room from the first of `ends` to the second, and back.
    fn add_rooms(&mut self, ends: [usize; 2], [forth, back]: [i128; 2]) -> Result<()> {
        let [tail, head] = ends.map(|end| self.number[end]);
        self.add([tail, head], self.amount(forth))?;
        self.add([head, tail], self.amount(back)).map(drop)
    }

    /// What was rounded away of an arc's `capacity`.
    fn add_fraction(&mut self, ends: [usize; 2], capacity: f64, directed: bool) -> Result<()> {
        let [tail, head] = ends.map(|end| self.number[end]);
        let fraction = fraction(self.unit, capacity);
        self.has_fractions |= self.add([tail, head], fraction)?;
        self.has_fractions |= !directed && self.add([head, tail], fraction)?;
        Ok(())
    }

    fn add_gain(&mut self, vertex: usize, units: i128) -> Result<()> {
        self.add_pull(vertex, units.signum() as f64 * self.amount(units.abs())).map(drop)
    }

    /// A tie to the source, or a negative one to the sink.
    fn add_pull(&mut self, vertex: usize, pull: f64) -> Result<bool> {
        let own = self.number[vertex];
        self.add(if pull > 0.0 { [CutTier::SOURCE, own] } else { [own, CutTier::SINK] }, pull.abs())
    }

    fn build(self) -> Result<Option<CutTier>> {
        let Self { undecided, tails, heads, capacity, has_fractions: true, .. } = self else { return Ok(None) };
        let data = ArcData { capacity: Some(Numbers::Floats(capacity)), ..ArcData::default() };
        Ok(Some(CutTier { network: Graph::new(Some(2 + undecided.len()), tails, heads, true, data)?, undecided }))
    }
}
