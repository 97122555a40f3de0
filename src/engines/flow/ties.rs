//! The arcs at the terminals. They get no slots: filling them leaves excesses and deficits on their neighbours.

use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::base::sieve::sift;
use crate::graph::terminals::{TerminalTest, VertexRole};
use crate::numbers::Amount;
use crate::scale::{ArcFlow, FlowProblem};

/// Arcs, of which those between two different inner vertices are searched.
#[derive(Clone, Copy)]
pub struct InnerArcs<'a> {
    pub n: usize,
    pub tails: &'a [u32],
    pub heads: &'a [u32],
    terminals: TerminalTest<'a>,
}

impl<'a> InnerArcs<'a> {
    pub fn without_terminals(n: usize, tails: &'a [u32], heads: &'a [u32]) -> Self {
        Self { n, tails, heads: &heads[..tails.len()], terminals: TerminalTest::NONE }
    }

    pub fn of<A>(FlowProblem { graph, terminals, .. }: FlowProblem<'a, A>) -> Self {
        Self { terminals: terminals.test(), ..Self::without_terminals(graph.n(), graph.tails(), graph.heads()) }
    }

    #[inline(always)]
    pub fn joins(&self, tail: u32, head: u32) -> bool {
        (tail != head) & !self.terminals.is_either(tail, head)
    }
}

/// The arcs at the terminals, each in the one direction that flow may take. None need enter a source or leave a sink.
pub struct TerminalArcs<A> {
    n: usize,
    ties: Vec<Tie<A>>,
    /// Those from a source straight to a sink, full.
    direct: Vec<ArcFlow<A>>,
}

/// An arc between a terminal and an inner vertex.
#[derive(Clone, Copy, Default)]
struct Tie<A> {
    /// Twice the arc, plus one if the inner vertex is its tail.
    end: u32,
    vertex: u32,
    /// The capacity, or minus that if it leads to a sink.
    pull: A,
}

impl<A: Amount> TerminalArcs<A> {
    pub fn new(FlowProblem { graph, capacity, terminals }: FlowProblem<A>, control: &Control) -> Result<Self> {
        use VertexRole::{Inner, Sink, Source};
        // Pages that no tie fills are never touched, and growing would touch small ones.
        let mut ties = Vec::with_capacity(graph.n().min(graph.m()));
        let mut direct = Vec::new();
        terminals.visit_arcs(graph, control, |arc, tail_role, head_role| {
            let [tail, head] = [graph.tails()[arc], graph.heads()[arc]];
            let capacity = capacity[arc];
            let arc = arc as u32;
            match (tail_role, head_role, graph.directed()) {
                (Source, Inner, _) => ties.push(Tie { end: 2 * arc, vertex: head, pull: capacity }),
                (Inner, Sink, _) => ties.push(Tie { end: 2 * arc + 1, vertex: tail, pull: -capacity }),
                (Inner, Source, false) => ties.push(Tie { end: 2 * arc + 1, vertex: tail, pull: capacity }),
                (Sink, Inner, false) => ties.push(Tie { end: 2 * arc, vertex: head, pull: -capacity }),
                (Source, Sink, _) if capacity > A::ZERO => direct.push(ArcFlow { arc, amount: capacity }),
                (Sink, Source, false) if capacity > A::ZERO => direct.push(ArcFlow { arc, amount: -capacity }),
                _ => {}
            }
        })?;
        Ok(Self { n: graph.n(), ties, direct })
    }

    pub fn count(&self) -> usize {
        self.ties.len() + self.direct.len()
    }

    /// All that can leave the sources, or all that can enter the sinks, whichever is less.
    pub fn most(&self) -> f64 {
        let pulls = |sign: f64| self.ties.iter().map(|tie| (sign * tie.pull.to_f64()).max(0.0)).sum::<f64>();
        pulls(1.0).min(pulls(-1.0)) + self.direct.iter().map(|full| full.amount.to_f64().abs()).sum::<f64>()
    }

    /// What each vertex has to send once they are all full.
    pub fn excess(&self, control: &Control) -> Result<Vec<A>> {
        let mut excess = bytemuck::zeroed_vec(self.n);
        in_blocks(self.ties.len(), control, |block| {
            self.ties[block].iter().for_each(|tie| excess[tie.vertex as usize] += tie.pull);
        })?;
        Ok(excess)
    }

    /// Lists what they carry, after each has taken back what it can of its own vertex's `excess` or deficit.
    pub fn add_flow(self, used: &mut Vec<ArcFlow<A>>, excess: &mut [A], control: &Control) -> Result<()> {
        let mut carried = |&Tie { end, vertex, pull }: &Tie<A>| {
            let taken = excess[vertex as usize].min(pull.max(A::ZERO)).max(pull.min(A::ZERO));
            excess[vertex as usize] -= taken;
            let amount = if end % 2 == 0 { pull - taken } else { taken - pull };
            (ArcFlow { arc: end / 2, amount }, amount != A::ZERO)
        };
        used.reserve_exact(self.count());
        used.extend(&self.direct);
        in_blocks(self.ties.len(), control, |block| sift(used, self.ties[block].iter().map(&mut carried)))
    }
}
