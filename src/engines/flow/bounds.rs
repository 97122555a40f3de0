//! What each arc may carry. No flow need enter a source or leave a sink, so none may.

use crate::graph::terminals::VertexRole;
use crate::numbers::Amount;
use crate::scale::FlowProblem;

/// The least and the most flow of an arc: `(0, c)`, `(-c, 0)`, or `(-c, c)` like all arcs between the same ends.
pub type ArcBounds<A> = (A, A);

#[inline(always)]
pub fn bounds_of<'a, A: Amount>(problem: FlowProblem<'a, A>) -> impl Fn(usize) -> ArcBounds<A> + Copy + 'a {
    let terminals = problem.terminals;
    let (graph, capacity, roles) = (problem.graph, problem.capacity, terminals.roles());
    let (tails, heads, directed) =
        (&graph.tails()[..capacity.len()], &graph.heads()[..capacity.len()], graph.directed());
    // Comparing with the usual single pair saves two cache misses.
    let pair =
        if let ([source], [sink]) = (terminals.sources(), terminals.sinks()) { Some((*source, *sink)) } else { None };
    #[inline(always)]
    move |arc| {
        let (tail, head, capacity) = (tails[arc], heads[arc], capacity[arc]);
        let runs_back = |from: u32, to: u32| match pair {
            Some((source, sink)) => (to == source) | (from == sink),
            None => (roles[to as usize] == VertexRole::Source) | (roles[from as usize] == VertexRole::Sink),
        };
        let least = if directed || runs_back(head, tail) { A::ZERO } else { -capacity };
        (least, if runs_back(tail, head) { A::ZERO } else { capacity })
    }
}

/// [`bounds_of`] for directed arcs between one source and one sink. A pass over the arcs is much shorter with it.
#[inline(always)]
pub fn usual_bounds_of<'a, A: Amount>(
    problem: FlowProblem<'a, A>,
) -> Option<impl Fn(usize) -> ArcBounds<A> + Copy + 'a> {
    let FlowProblem { graph, capacity, terminals } = problem;
    let (&[source], &[sink], true) = (terminals.sources(), terminals.sinks(), graph.directed()) else {
        return None;
    };
    let (tails, heads) = (&graph.tails()[..capacity.len()], &graph.heads()[..capacity.len()]);
    Some(
        #[inline(always)]
        move |arc: usize| {
            (A::ZERO, if (heads[arc] == source) | (tails[arc] == sink) { A::ZERO } else { capacity[arc] })
        },
    )
}

/// How far each arc's flow can rise and fall from zero.
#[inline(always)]
pub fn room_when_empty<A: Amount>(bounds: impl Fn(usize) -> ArcBounds<A> + Copy) -> impl Fn(usize) -> (A, A) + Copy {
    #[inline(always)]
    move |arc| {
        let (least, most) = bounds(arc);
        (most, -least)
    }
}
