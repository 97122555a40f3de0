//! Turns what a search leaves into a sum of paths. It cancels every cycle, and then takes stranded excess back along the
//! arcs that brought it. Only the arcs in use are looked at, and they keep their order.
//!
//! Cherkassky and Goldberg, "On implementing the push-relabel method for the maximum flow problem" (1997).

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::base::processor::{AHEAD, prefetch};
use crate::base::table::Table;
use crate::numbers::Amount;
use crate::scale::{ArcFlow, FlowProblem};

/// Set in the mark of a vertex on the search's path, whose other bits are its place there.
const ON_PATH: u32 = 1 << 30;
/// Set in the mark of a vertex with no cycle upstream, whose other bits are its place in the order. A mark with neither
/// bit counts the vertex's feeds that are known to be on no cycle.
const DONE: u32 = 1 << 31;

/// Lessens the flow until it has no cycle, and no inner vertex has any of its `excess` or deficit. It must fill a cut that
/// has all excess on one side and all deficits on the other. Returns a rank for each vertex, which rises along the flow.
pub fn as_paths<A: Amount>(
    problem: FlowProblem<A>,
    used: &mut Vec<ArcFlow<A>>,
    mut excess: Vec<A>,
    control: &Control,
) -> Result<Vec<u32>> {
    let ends = |index: usize| problem.ends_of(used[index]);
    let feed = |index: usize| [ends(index)[0], index as u32];
    let feeds = Groups::new(excess.len(), used.len(), |index| ends(index)[1], feed, control)?;
    let mut flow = FedFlow { feeds, used, order: Vec::new() };
    let ranks = flow.cancel_cycles(problem, control)?;
    let has_deficits = excess.iter().fold(false, |any, &excess| any | (excess < A::ZERO));
    flow.return_excess(&mut excess, control)?;
    if has_deficits {
        flow.return_deficits(&mut excess, control)?;
    }
    let mut len = 0;
    for index in 0..used.len() {
        used[len] = used[index];
        len += usize::from(used[index].amount != A::ZERO);
    }
    used.truncate(len);
    Ok(ranks)
}

struct FedFlow<'a, A> {
    /// By the vertex that they enter: the one that each amount leaves, or `n` once it is cancelled, and its index in `used`.
    feeds: Groups<[u32; 2]>,
    used: &'a mut [ArcFlow<A>],
    /// The vertices in use, each after all that feed it.
    order: Vec<u32>,
}

impl<A: Amount> FedFlow<'_, A> {
    /// Searches upstream, depth first. Fills the order, and returns the marks.
    #[inline(never)]
    fn cancel_cycles(&mut self, problem: FlowProblem<A>, control: &Control) -> Result<Vec<u32>> {
        let n = problem.graph.n();
        let mut all_marks = vec![0; n + 1];
        all_marks[n] = DONE;
        let mut marks = Table(&mut all_marks[..]);
        let first = Table(&self.feeds.first[..]);
        let mut feeds = Table(&mut self.feeds.items[..]);
        // Each vertex on the path, with the place of the feed that leads to the next.
        let mut path = Vec::<(u32, u32)>::new();
        let mut pulse = control.pulse();
        self.order.reserve(n.min(2 * self.used.len()));
        for index in 0..self.used.len() {
            let mut vertex = problem.ends_of(self.used[index])[1];
            if marks[vertex] >= DONE {
                continue;
            }
            let mut place = first[vertex] + marks[vertex];
            loop {
                let later = &feeds[place..first[vertex + 1]];
                let Some(offset) = later.iter().position(|&[from, _]| marks[from] < DONE) else {
                    pulse.add(4 + later.len())?;
                    marks[vertex] = DONE | self.order.len() as u32;
                    self.order.push(vertex);
                    let Some((receiver, fed_at)) = path.pop() else { break };
                    (vertex, place) = (receiver, fed_at + 1);
                    continue;
                };
                place += offset as u32;
                marks[vertex] = ON_PATH | path.len() as u32;
                path.push((vertex, place));
                vertex = feeds[place][0];
                if marks[vertex] >= ON_PATH {
                    let top = (marks[vertex] ^ ON_PATH) as usize;
                    pulse.add(4 * (path.len() - top))?;
                    let emptied = top + cancel(&path[top..], &mut feeds, self.used, n as u32);
                    vertex = path[emptied].0;
                    path.drain(emptied..).for_each(|(vertex, place)| marks[vertex] = place - first[vertex]);
                }
                place = first[vertex] + marks[vertex];
            }
        }
        all_marks.pop();
        Ok(all_marks)
    }

    /// What comes back to a source stays there, since nothing feeds it.
    fn return_excess(&mut self, excess: &mut [A], control: &Control) -> Result<()> {
        let mut pulse = control.pulse();
        for (turn, &vertex) in self.order.iter().enumerate().rev() {
            if excess[vertex as usize] <= A::ZERO {
                continue;
            }
            let soon = self.order[turn.saturating_sub(AHEAD)];
            prefetch(&self.feeds.items, self.feeds.first[soon as usize] as usize);
            for &[from, index] in self.feeds.of(vertex) {
                let returned = lessen(&mut self.used[index as usize], excess[vertex as usize]);
                if returned > A::ZERO {
                    excess[vertex as usize] -= returned;
                    excess[from as usize] += returned;
                    if excess[vertex as usize] == A::ZERO {
                        break;
                    }
                }
            }
            pulse.add(4 + self.feeds.of(vertex).len())?;
        }
        Ok(())
    }

    fn return_deficits(&mut self, excess: &mut [A], control: &Control) -> Result<()> {
        let mut pulse = control.pulse();
        for &vertex in &self.order {
            for &[from, index] in self.feeds.of(vertex) {
                if let Some(&short) = excess.get(from as usize).filter(|&&excess| excess < A::ZERO) {
                    let missing = lessen(&mut self.used[index as usize], -short);
                    excess[from as usize] += missing;
                    excess[vertex as usize] -= missing;
                }
            }
            pulse.add(1 + self.feeds.of(vertex).len())?;
        }
        Ok(())
    }
}

/// Takes the least amount on a cycle off all its feeds. Returns the position of the first that this empties.
fn cancel<A: Amount>(
    cycle: &[(u32, u32)],
    feeds: &mut Table<&mut [[u32; 2]]>,
    used: &mut [ArcFlow<A>],
    n: u32,
) -> usize {
    let amounts = cycle.iter().map(|&(_, place)| used[feeds[place][1] as usize].amount);
    let (least, emptied) = amounts.map(|amount| amount.max(-amount)).zip(0..).min().expect("a cycle has an arc");
    for &(_, place) in cycle {
        let [from, index] = &mut feeds[place];
        lessen(&mut used[*index as usize], least);
        if used[*index as usize].amount == A::ZERO {
            *from = n;
        }
    }
    emptied
}

/// Moves an amount towards zero by up to `most`, and returns by how much.
#[inline(always)]
fn lessen<A: Amount>(used: &mut ArcFlow<A>, most: A) -> A {
    let taken = used.amount.min(most).max(-most);
    used.amount -= taken;
    taken.max(-taken)
}
