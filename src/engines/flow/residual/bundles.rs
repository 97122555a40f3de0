//! All the arcs between two vertices as one, which halves the search on a two-way network.
//!
//! Half of such a network's arcs join a bundle and half start one, in no order that a branch could learn. So the loops here
//! run over the arcs, not the vertices, and ask none.

use std::hint::select_unpredictable;

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::base::processor::prefetch;
use crate::base::sieve::sift;
use crate::engines::flow::ties::InnerArcs;
use crate::numbers::Amount;
use crate::scale::ArcFlow;

/// The rooms of this many arcs are fetched in a loop of their own, where the cache misses overlap.
const RUN: usize = 512;

/// It points up, to the vertex with the higher number.
#[derive(Clone, Copy, Default)]
pub struct Bundle<A> {
    pub ends: [u32; 2],
    /// How much more it can carry up, and how much down.
    pub rooms: [A; 2],
}

/// For each inner arc: twice its bundle, plus one if it points down, and then its own number.
pub struct Members(Vec<[u32; 2]>);

/// The bundles, in the order of their lower ends. `room` gives how far an arc's flow can rise and fall. Twice the sum of the
/// two must fit `A`.
#[inline(never)]
pub fn bundle<A: Amount>(
    arcs: InnerArcs,
    room: impl Fn(usize) -> (A, A),
    control: &Control,
) -> Result<(Vec<Bundle<A>>, Members)> {
    let Groups { first, items: mut members } = by_lower_ends(arcs, control)?;
    members.truncate(first[arcs.n] as usize);
    let mut starts = first.iter().zip(0..).peekable();
    let mut bundles = Vec::with_capacity(members.len());
    // For each upper end, one more than the latest bundle that leads there.
    let mut latest = vec![0u32; arcs.n];
    let too_wide = A::MAX / (A::ONE + A::ONE);
    let mut count = 0;
    let mut lower = 0;
    let mut before_lower = 0;
    let mut rooms = [(A::ZERO, A::ZERO); RUN];
    let mut pulse = control.pulse();
    for (run, start) in members.chunks_mut(RUN).zip((0u32..).step_by(RUN)) {
        // A lower end is marked where its members start.
        let mut marks = [0; RUN];
        while let Some((&first, vertex)) = starts.next_if(|&(&first, _)| first < start + RUN as u32) {
            marks[(first - start) as usize % RUN] = vertex;
        }
        rooms.iter_mut().zip(&*run).for_each(|(rooms, member)| *rooms = room(member[1] as usize));
        bundles.resize(bundles.len().max(count as usize + run.len()), Bundle::<A>::default());
        let bundles = &mut bundles[..];
        for ([way, _], (&mark, &(along, against))) in run.iter_mut().zip(marks.iter().zip(&rooms)) {
            before_lower = select_unpredictable(mark > lower, count, before_lower);
            lower = lower.max(mark);
            let latest = &mut latest[*way as usize / 2];
            let is_new = *latest <= before_lower;
            count += u32::from(is_new);
            let number = select_unpredictable(is_new, count, *latest);
            let bundle = &mut bundles[number as usize - 1];
            bundle.ends = [lower, *way / 2];
            let rise = bundle.rooms[0] + select_unpredictable(*way % 2 == 1, against, along);
            let fall = bundle.rooms[1] + select_unpredictable(*way % 2 == 1, along, against);
            bundle.rooms = [rise, fall];
            *latest = number;
            if rise + fall > too_wide {
                close(latest);
            }
            *way = 2 * (number - 1) + *way % 2;
        }
        pulse.add(RUN)?;
    }
    bundles.truncate(count as usize);
    Ok((bundles, Members(members)))
}

/// Lets no more arcs join a bundle. As a branch, this spares the next arc the wait for the bundle's rooms.
#[cold]
fn close(latest: &mut u32) {
    *latest = 0;
}

impl Members {
    /// Shares what each bundle has `sent` up among its arcs, of which there are `m` in all. Lists those that change, in order.
    #[inline(never)]
    pub fn share<A: Amount>(
        self,
        mut sent: Vec<A>,
        m: usize,
        room: impl Fn(usize) -> (A, A),
        control: &Control,
    ) -> Result<Vec<ArcFlow<A>>> {
        let mut amounts: Vec<A> = bytemuck::zeroed_vec(m);
        let mut waiting = Vec::with_capacity(RUN);
        let mut rooms = [(A::ZERO, A::ZERO); RUN];
        let mut most_changed = 0;
        let mut pulse = control.pulse();
        for run in self.0.chunks(RUN) {
            waiting.clear();
            sift(&mut waiting, run.iter().map(|&member| (member, sent[member[0] as usize / 2] != A::ZERO)));
            for (rooms, &[_, arc]) in rooms.iter_mut().zip(&waiting) {
                prefetch(&amounts, arc as usize);
                *rooms = room(arc as usize);
            }
            for (&[way, arc], &(rise, fall)) in waiting.iter().zip(&rooms) {
                let along = |amount: A| select_unpredictable(way % 2 == 1, -amount, amount);
                let left = &mut sent[way as usize / 2];
                amounts[arc as usize] = along(*left).min(rise).max(-fall);
                *left -= along(amounts[arc as usize]);
            }
            most_changed += waiting.len();
            pulse.add(RUN)?;
        }
        drop(self);
        ArcFlow::list(&amounts, most_changed, control)
    }
}

/// Each arc as twice its upper end, plus one if it points down, and then its number. The last group has those not inner.
fn by_lower_ends(arcs: InnerArcs, control: &Control) -> Result<Groups<[u32; 2]>> {
    let InnerArcs { n, tails, heads, .. } = arcs;
    let lower =
        move |arc: usize| if arcs.joins(tails[arc], heads[arc]) { tails[arc].min(heads[arc]) } else { n as u32 };
    let item = move |arc: usize| [2 * tails[arc].max(heads[arc]) + u32::from(tails[arc] > heads[arc]), arc as u32];
    Groups::new(n + 1, tails.len(), lower, item, control)
}
