//! The arcs at the terminals. They get no slots: filling them leaves excesses and deficits on their neighbours.

use crate::Result;
use crate::base::blocks::in_blocks_of;
use crate::base::control::Control;
use crate::graph::terminals::VertexRole;
use crate::numbers::Amount;
use crate::scale::{ArcFlow, FlowProblem};

/// Arcs, of which those between two different inner vertices are searched.
#[derive(Clone, Copy)]
pub struct InnerArcs<'a> {
    pub n: usize,
    pub tails: &'a [u32],
    pub heads: &'a [u32],
    /// Comparing with the usual single source and sink saves two cache misses.
    pair: [u32; 2],
    /// Empty unless there are more terminals than that.
    roles: &'a [VertexRole],
}

impl<'a> InnerArcs<'a> {
    pub fn without_terminals(n: usize, tails: &'a [u32], heads: &'a [u32]) -> Self {
        Self { n, tails, heads: &heads[..tails.len()], pair: [u32::MAX; 2], roles: &[] }
    }

    pub fn of<A>(FlowProblem { graph, terminals, .. }: FlowProblem<'a, A>) -> Self {
        let all = Self::without_terminals(graph.n(), graph.tails(), graph.heads());
        match (terminals.sources(), terminals.sinks()) {
            (&[source], &[sink]) => Self { pair: [source, sink], ..all },
            _ => Self { roles: terminals.roles(), ..all },
        }
    }

    #[inline(always)]
    pub fn joins(&self, tail: u32, head: u32) -> bool {
        (tail != head) & !self.is_tie(tail, head)
    }

    #[inline(always)]
    fn is_tie(&self, tail: u32, head: u32) -> bool {
        let [source, sink] = self.pair;
        if self.roles.is_empty() {
            (tail == source) | (tail == sink) | (head == source) | (head == sink)
        } else {
            (self.roles[tail as usize] != VertexRole::Inner) | (self.roles[head as usize] != VertexRole::Inner)
        }
    }
}

/// The arcs that have a terminal at an end.
pub struct TerminalArcs<'a, A> {
    problem: FlowProblem<'a, A>,
    arcs: Vec<Vec<u32>>,
}

/// A terminal's arc, in the one direction that flow may take. None need enter a source or leave a sink.
#[derive(Clone, Copy)]
pub struct Tie<A> {
    full: ArcFlow<A>,
    pub capacity: A,
    /// The vertex that it leaves and the one that it enters, unless that is a terminal.
    pub inner: [Option<u32>; 2],
}

impl<'a, A: Amount> TerminalArcs<'a, A> {
    pub fn new(problem: FlowProblem<'a, A>, control: &Control) -> Result<Self> {
        const RUN: usize = 32;
        let all = InnerArcs::of(problem);
        let parts = control.map(control.ranges(all.tails.len()), |range| {
            let mut found = Vec::new();
            in_blocks_of(range, control, |block| {
                let runs = all.tails[block.clone()].chunks(RUN).zip(all.heads[block.clone()].chunks(RUN));
                for ((tails, heads), start) in runs.zip(block.step_by(RUN)) {
                    let are_ties = || tails.iter().zip(heads).map(|(&tail, &head)| all.is_tie(tail, head));
                    if are_ties().fold(false, |any, is_tie| any | is_tie) {
                        found.extend((start as u32..).zip(are_ties()).filter(|tie| tie.1).map(|tie| tie.0));
                    }
                }
            })?;
            Ok(found)
        });
        Ok(Self { problem, arcs: parts.into_iter().collect::<Result<_>>()? })
    }

    pub fn count(&self) -> usize {
        self.arcs.iter().map(Vec::len).sum()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Tie<A>> {
        let FlowProblem { graph, capacity, terminals } = self.problem;
        self.arcs.iter().flatten().filter_map(move |&arc| {
            let mut ends = [graph.tails(), graph.heads()].map(|ends| ends[arc as usize]);
            let leads = |[from, to]: [u32; 2]| {
                terminals.role(from) != VertexRole::Sink && terminals.role(to) != VertexRole::Source
            };
            let (capacity, is_along) = (capacity[arc as usize], leads(ends));
            if !is_along {
                ends.reverse();
            }
            (is_along || !graph.directed() && leads(ends)).then(|| Tie {
                full: ArcFlow { arc, amount: if is_along { capacity } else { -capacity } },
                capacity,
                inner: ends.map(|end| (terminals.role(end) == VertexRole::Inner).then_some(end)),
            })
        })
    }

    /// What each vertex has to send once they are all full.
    pub fn excess(&self, control: &Control) -> Result<Vec<A>> {
        let (mut excess, mut pulse) = (bytemuck::zeroed_vec(self.problem.graph.n()), control.pulse());
        for Tie { capacity, inner, .. } in self.iter() {
            match inner {
                [Some(from), _] => excess[from as usize] -= capacity,
                [_, Some(to)] => excess[to as usize] += capacity,
                _ => {}
            }
            pulse.add(1)?;
        }
        Ok(excess)
    }

    /// What they carry, after each has taken back what it can of its own vertex's `excess` or deficit.
    pub fn flow(&self, excess: &mut [A], control: &Control) -> Result<Vec<ArcFlow<A>>> {
        let (mut used, mut pulse) = (Vec::new(), control.pulse());
        for Tie { full: ArcFlow { arc, amount }, capacity, inner } in self.iter() {
            let mut take_back = |vertex: u32, least: A, most: A| {
                let taken = excess[vertex as usize].clamp(least, most);
                excess[vertex as usize] -= taken;
                taken.max(-taken)
            };
            let carried = match inner {
                [Some(from), _] => capacity - take_back(from, -capacity, A::ZERO),
                [_, Some(to)] => capacity - take_back(to, A::ZERO, capacity),
                _ => capacity,
            };
            if carried > A::ZERO {
                used.push(ArcFlow { arc, amount: if amount < A::ZERO { -carried } else { carried } });
            }
            pulse.add(1)?;
        }
        Ok(used)
    }
}
