//! Rounding a fractional flow (Corollary 3.4, appendix B) in O(m log m) expected time, whatever the capacities.
//!
//! The nearest whole amounts are set aside, which leaves arcs of at most a half. Section 4 makes a perfect
//! b-matching of them: a row p_v for what leaves v, a column q_v for what enters it, and an edge between the
//! two that makes both degrees whole. Its p_e and q_e are added only where an arc could otherwise be used twice.

use super::split::{SplitMatching, UNLABELLED};
use super::tally::Tally;
use super::{LOOKAHEAD, prefetch};
use crate::base::control::{Control, Generator};
use crate::numbers::{Amount, FloatSlice};
use crate::scale::FlowProblem;
use crate::{Result, refuse};

/// Takes the value to its floor, and the flow on each arc and out of each terminal to its floor or its ceiling.
/// Refuses a `flow` that is infeasible beyond round-off, naming the arc or vertex.
pub fn round_flow<A: Amount>(
    problem: FlowProblem<A>,
    flow: FloatSlice,
    generator: &mut Generator,
    control: &Control,
) -> Result<Vec<A>> {
    let graph = problem.graph;
    if flow.values.len() != graph.m() {
        refuse!("flow has {} entries, but the graph has {} arcs", flow.values.len(), graph.m());
    }
    let mut circulation = ClosedFlow::new(graph.n(), graph.m());
    let mut rounded = Vec::with_capacity(graph.m());
    let mut pulse = control.pulse();
    for arc in 0..graph.m() {
        let upcoming = (arc + LOOKAHEAD).min(flow.values.len() - 1);
        prefetch(&circulation.vertices, graph.tails()[upcoming] as usize);
        prefetch(&circulation.vertices, graph.heads()[upcoming] as usize);
        let bounds = (problem.floor(arc).to_i128(), problem.capacity[arc].to_i128());
        let amount = Tally::within(flow, bounds, "flow", arc)?;
        circulation.add_arc(
            graph.tails()[arc],
            graph.heads()[arc],
            amount,
            amount.clamped(bounds).fraction(),
            arc as u32,
        );
        rounded.push(A::from_i128(amount.whole));
        pulse.add(1)?;
    }
    circulation.round(problem.terminals.sources(), problem.terminals.sinks(), generator, control)?;
    for remainder in circulation.remainders.iter().filter(|remainder| remainder.taken && remainder.arc != UNLABELLED) {
        rounded[remainder.arc as usize] += if remainder.amount > 0.0 { A::ONE } else { -A::ONE };
    }
    Ok(rounded)
}

/// What an arc carries beyond the nearest whole amount.
#[derive(Clone, Copy)]
struct FractionalArc {
    /// The ends in the direction of the remainder, which is against the arc if `amount` is negative.
    from: u32,
    to: u32,
    arc: u32,
    /// Whether it is rounded to a unit rather than to nothing.
    taken: bool,
    amount: f64,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct VertexTally {
    net_outflow: Tally,
    /// The same for the nearest whole amounts, which the remainders must cancel.
    whole_outflow: i128,
    remainders_out: f64,
}

/// The network and two more vertices: a hub that feeds the sources, and one that the sinks feed.
struct ClosedFlow {
    vertices: Vec<VertexTally>,
    remainders: Vec<FractionalArc>,
}

impl ClosedFlow {
    fn new(n: usize, m: usize) -> Self {
        Self { vertices: vec![VertexTally::default(); n + 2], remainders: Vec::with_capacity(m + 3) }
    }

    #[inline]
    fn add_arc(&mut self, tail: u32, head: u32, amount: Tally, remainder: f64, arc: u32) {
        for (end, outflow) in [(tail, amount), (head, -amount)] {
            self.vertices[end as usize].net_outflow += outflow;
            self.vertices[end as usize].whole_outflow += outflow.whole;
        }
        if remainder != 0.0 {
            let (from, to) = if remainder > 0.0 { (tail, head) } else { (head, tail) };
            self.vertices[from as usize].remainders_out += remainder.abs();
            self.remainders.push(FractionalArc { from, to, arc, taken: false, amount: remainder });
        }
    }

    fn add_hub_arc(&mut self, tail: u32, head: u32, amount: Tally) {
        self.add_arc(tail, head, amount, amount.fraction(), UNLABELLED);
    }

    /// Closes the flow into a circulation, and decides which remainders are taken.
    fn round(&mut self, sources: &[u32], sinks: &[u32], generator: &mut Generator, control: &Control) -> Result<()> {
        let (source_hub, sink_hub) = (self.vertices.len() as u32 - 2, self.vertices.len() as u32 - 1);
        for &source in sources {
            self.add_hub_arc(source_hub, source, self.vertices[source as usize].net_outflow);
        }
        for &sink in sinks {
            self.add_hub_arc(sink, sink_hub, -self.vertices[sink as usize].net_outflow);
        }
        self.check_conservation()?;
        let value = self.vertices[source_hub as usize].net_outflow;
        self.add_hub_arc(sink_hub, source_hub, value);
        self.take_remainders(generator, control)?;
        if value.fraction() == 0.0 {
            return Ok(());
        }
        let returned = self.remainders.pop().expect("a fractional value has a remainder");
        if returned.taken == (returned.amount > 0.0) {
            self.withdraw_unit(source_hub, sink_hub, control)?;
        }
        Ok(())
    }

    fn check_conservation(&self) -> Result<()> {
        let leaks = |vertex: &usize| {
            let net_outflow = self.vertices[*vertex].net_outflow;
            net_outflow.exceeds(0) || (-net_outflow).exceeds(0)
        };
        match self.worst_leak((0..self.vertices.len() - 2).filter(leaks)) {
            Some(leak) => refuse!("flow is not conserved: {leak}"),
            None => Ok(()),
        }
    }

    fn worst_leak(&self, among: impl Iterator<Item = usize>) -> Option<String> {
        let leaks = among.map(|vertex| (vertex, self.vertices[vertex].net_outflow.to_f64()));
        let (vertex, leak) = leaks.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let (more, less) = if leak > 0.0 { ("leaves", "enters") } else { ("enters", "leaves") };
        Some(format!("{:?} more {more} vertex {vertex} than {less} it", leak.abs()))
    }

    fn worst_error(&self) -> String {
        self.worst_leak(0..self.vertices.len() - 2).unwrap_or_default()
    }

    fn take_remainders(&mut self, generator: &mut Generator, control: &Control) -> Result<()> {
        let row_degrees: Vec<u32> = self.vertices.iter().map(|vertex| vertex.remainders_out.ceil() as u32).collect();
        let col_degree =
            |(vertex, &out): (&VertexTally, &u32)| u32::try_from(vertex.whole_outflow + i128::from(out)).ok();
        let Some(col_degrees) = self.vertices.iter().zip(&row_degrees).map(col_degree).collect::<Option<Vec<_>>>()
        else {
            refuse!("the input's small errors add up to a whole unit: {}", self.worst_error());
        };
        let mut split = SplitMatching::new(&row_degrees, &col_degrees, self.remainders.len() + self.vertices.len());
        let mut pulse = control.pulse();
        for (index, remainder) in self.remainders.iter().enumerate() {
            if let Some(upcoming) = self.remainders.get(index + LOOKAHEAD) {
                split.expect_edge(upcoming.from, upcoming.to);
            }
            split.add_edge(remainder.from as usize, remainder.to as usize, remainder.amount.abs(), index as u32);
            pulse.add(1)?;
        }
        for (index, vertex) in self.vertices.iter().enumerate() {
            split.add_edge(index, index, f64::from(row_degrees[index]) - vertex.remainders_out, UNLABELLED);
            pulse.add(1)?;
        }
        for index in split.sample(|| self.worst_error(), generator, control)? {
            self.remainders[index as usize].taken = true;
        }
        Ok(())
    }

    /// Lowers a value that was rounded up, along a path of remainders that can be decided the other way.
    /// The given flow less the rounded one holds such a path, unless the value fell short of whole by no more
    /// than the given flow's own errors. Then it stays.
    fn withdraw_unit(&mut self, source_hub: u32, sink_hub: u32, control: &Control) -> Result<()> {
        const NONE: u32 = u32::MAX;
        let ends = |remainder: &FractionalArc| {
            if remainder.taken { (remainder.to, remainder.from) } else { (remainder.from, remainder.to) }
        };
        let mut pulse = control.pulse();
        let mut first_out = vec![NONE; self.vertices.len()];
        let mut next_out = Vec::with_capacity(self.remainders.len());
        for (index, remainder) in self.remainders.iter().enumerate() {
            next_out.push(std::mem::replace(&mut first_out[ends(remainder).0 as usize], index as u32));
            pulse.add(1)?;
        }
        let mut reached_by = vec![NONE; self.vertices.len()];
        let mut queue = std::collections::VecDeque::from([sink_hub]);
        while reached_by[source_hub as usize] == NONE {
            let Some(vertex) = queue.pop_front() else { return Ok(()) };
            let mut index = first_out[vertex as usize];
            while index != NONE {
                let next = ends(&self.remainders[index as usize]).1;
                if next != sink_hub && reached_by[next as usize] == NONE {
                    reached_by[next as usize] = index;
                    queue.push_back(next);
                }
                index = next_out[index as usize];
                pulse.add(1)?;
            }
        }
        let mut vertex = source_hub;
        while vertex != sink_hub {
            let remainder = &mut self.remainders[reached_by[vertex as usize] as usize];
            vertex = ends(remainder).0;
            remainder.taken = !remainder.taken;
        }
        Ok(())
    }
}
