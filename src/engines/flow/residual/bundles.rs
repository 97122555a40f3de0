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

/// Bundles in the order of their lower ends. Each points up, to the vertex with the higher number.
pub struct Bundles<A> {
    pub lower: Vec<u32>,
    pub upper: Vec<u32>,
    /// How much more each can carry up, and how much down.
    pub rise: Vec<A>,
    pub fall: Vec<A>,
    pub members: Members,
}

/// For each inner arc: twice its bundle, plus one if it points down, and then its own number.
pub struct Members(Vec<[u32; 2]>);

impl<A: Amount> Bundles<A> {
    /// `room` gives how far an arc's flow can rise and fall. Twice their sum must fit `A`.
    #[inline(never)]
    pub fn new(arcs: InnerArcs, room: impl Fn(usize) -> (A, A), control: &Control) -> Result<Self> {
        let Groups { first, items: mut members } = by_lower_ends(arcs, control)?;
        members.truncate(first[arcs.n] as usize);
        let size = members.len();
        // Until a bundle takes an entry, it marks where the members of a lower end start.
        let mut lower = vec![0; size + 1];
        first.iter().zip(0..arcs.n as u32).for_each(|(&start, vertex)| lower[start as usize] = vertex);
        let mut upper = vec![0; size];
        let mut rise = Vec::with_capacity(size);
        let mut fall = Vec::with_capacity(size);
        // For each upper end, one more than the latest bundle that leads there.
        let mut latest = first;
        latest.fill(0);
        let too_wide = A::MAX / (A::ONE + A::ONE);
        let (mut count, mut low, mut before_low) = (0, 0, 0);
        let mut rooms = [(A::ZERO, A::ZERO); RUN];
        let mut pulse = control.pulse();
        for (run, start) in members.chunks_mut(RUN).zip((0..).step_by(RUN)) {
            rise.resize(rise.len().max(count as usize + run.len()), A::ZERO);
            fall.resize(rise.len(), A::ZERO);
            let [rise, fall] = [&mut rise[..], &mut fall[..]];
            rooms.iter_mut().zip(&*run).for_each(|(rooms, member)| *rooms = room(member[1] as usize));
            for (index, ([way, _], &(along, against))) in (start..).zip(run.iter_mut().zip(&rooms)) {
                before_low = select_unpredictable(lower[index] > low, count, before_low);
                low = low.max(lower[index]);
                let latest = &mut latest[*way as usize / 2];
                let is_new = *latest <= before_low;
                count += u32::from(is_new);
                *latest = select_unpredictable(is_new, count, *latest);
                let bundle = *latest as usize - 1;
                lower[bundle] = low;
                upper[bundle] = *way / 2;
                rise[bundle] += select_unpredictable(*way % 2 == 1, against, along);
                fall[bundle] += select_unpredictable(*way % 2 == 1, along, against);
                *way = 2 * bundle as u32 + *way % 2;
                if rise[bundle] + fall[bundle] > too_wide {
                    *latest = 0;
                }
            }
            pulse.add(RUN)?;
        }
        [&mut lower, &mut upper].into_iter().for_each(|ends| ends.truncate(count as usize));
        [&mut rise, &mut fall].into_iter().for_each(|rooms| rooms.truncate(count as usize));
        Ok(Self { lower, upper, rise, fall, members: Members(members) })
    }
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
