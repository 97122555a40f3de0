//! Turns what a search leaves into a sum of paths. It cancels every cycle, and then takes stranded excess back along the
//! arcs that brought it. Only the arcs in use are looked at.
//!
//! Cherkassky and Goldberg, "On implementing the push-relabel method for the maximum flow problem" (1997).

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::Amount;
use crate::scale::{ArcFlow, FlowProblem};

/// The [`Visit::depth`] of a vertex above which there is no cycle left.
const DONE: u32 = u32::MAX;

/// A positive amount that enters a vertex.
#[derive(Clone, Copy)]
struct Feed<A> {
    from: u32,
    /// Twice the arc, plus one if the amount runs from its head to its tail.
    way: u32,
    amount: A,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Visit {
    /// One more than its place on the path, or zero if it is not on it.
    depth: u32,
    /// How many of its feeds are known to be on no cycle.
    cleared: u32,
}

/// Lessens the flow until it has no cycle, and no inner vertex has any of its `excess` or deficit. It must fill a cut that
/// has all excess on one side and all deficits on the other. In the result, what enters a vertex comes before what leaves it.
pub fn as_paths<A: Amount>(
    problem: FlowProblem<A>,
    used: Vec<ArcFlow<A>>,
    mut excess: Vec<A>,
    control: &Control,
) -> Result<Vec<ArcFlow<A>>> {
    let receivers = control.collect(used.len(), |index| problem.ends_of(used[index])[1]);
    let feed = |index: u32| {
        let used @ ArcFlow { arc, amount } = used[index as usize];
        Feed { from: problem.ends_of(used)[0], way: 2 * arc + u32::from(amount < A::ZERO), amount: amount.max(-amount) }
    };
    let mut feeds =
        Groups::new(excess.len(), used.len(), |index| receivers[index], |index| index as u32, control)?.map(feed);
    let order = cancel_cycles(&mut feeds, &receivers, control)?;

    let span = |vertex: u32| feeds.first[vertex as usize] as usize..feeds.first[vertex as usize + 1] as usize;
    let mut pulse = control.pulse();
    // What comes back to a source stays there, since nothing feeds it.
    for &vertex in order.iter().rev() {
        if excess[vertex as usize] > A::ZERO {
            for feed in &mut feeds.items[span(vertex)] {
                let returned = feed.amount.min(excess[vertex as usize]);
                feed.amount -= returned;
                excess[vertex as usize] -= returned;
                excess[feed.from as usize] += returned;
            }
            pulse.add(span(vertex).len())?;
        }
    }
    let mut ordered = used;
    ordered.clear();
    for vertex in order {
        for &Feed { from, way, mut amount } in &feeds.items[span(vertex)] {
            if excess[from as usize] < A::ZERO {
                let missing = amount.min(-excess[from as usize]);
                amount -= missing;
                excess[from as usize] += missing;
                excess[vertex as usize] -= missing;
            }
            if amount > A::ZERO {
                ordered.push(ArcFlow { arc: way / 2, amount: if way % 2 == 1 { -amount } else { amount } });
            }
        }
        pulse.add(1 + span(vertex).len())?;
    }
    Ok(ordered)
}

/// Searches upstream, depth first. Returns the vertices in use, each after all that feed it.
fn cancel_cycles<A: Amount>(feeds: &mut Groups<Feed<A>>, roots: &[u32], control: &Control) -> Result<Vec<u32>> {
    let (first, feeds) = (&feeds.first[..], &mut feeds.items[..]);
    let mut visits: Vec<Visit> = bytemuck::zeroed_vec(first.len() - 1);
    // Each vertex on the path, with the place of the feed that leads to the next.
    let (mut path, mut order, mut pulse) = (Vec::<(u32, u32)>::new(), Vec::new(), control.pulse());
    for &root in roots {
        let mut next = (visits[root as usize].depth != DONE).then_some(root);
        while let Some(vertex) = next {
            let (start, end) = (first[vertex as usize], first[vertex as usize + 1]);
            let resumed = start + visits[vertex as usize].cleared;
            let is_open = |feed: &Feed<A>| (feed.amount > A::ZERO) & (visits[feed.from as usize].depth != DONE);
            let offset = feeds[resumed as usize..end as usize].iter().position(is_open);
            let place = offset.map_or(end, |offset| resumed + offset as u32);
            pulse.add(4 + (place - resumed) as usize)?;
            if place == end {
                visits[vertex as usize].depth = DONE;
                order.push(vertex);
                next = path.pop().map(|(before, _)| before);
                continue;
            }
            path.push((vertex, place));
            visits[vertex as usize] = Visit { depth: path.len() as u32, cleared: place - start };
            let feeder = feeds[place as usize].from;
            next = Some(feeder);
            if let Some(top) = visits[feeder as usize].depth.checked_sub(1) {
                let cycle = &path[top as usize..];
                let amounts = cycle.iter().map(|&(_, place)| feeds[place as usize].amount);
                let (least, emptied) = amounts.zip(top as usize..).min().expect("a cycle has an arc");
                cycle.iter().for_each(|&(_, place)| feeds[place as usize].amount -= least);
                pulse.add(4 * cycle.len())?;
                next = Some(path[emptied].0);
                path.drain(emptied..).for_each(|(vertex, _)| visits[vertex as usize].depth = 0);
            }
        }
    }
    Ok(order)
}
