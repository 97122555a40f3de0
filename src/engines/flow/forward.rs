//! Pseudoflow with slots only along the arcs. An arc gets a way back just while it carries flow.
//!
//! That takes a third of the memory, and one counting sort. But no search can run backwards to make the labels exact, so it
//! suits only networks where most vertices are near a deficit, as in a closure. Where most are near an excess, it searches the
//! network turned round, in which the two change places.

use super::Side;
use super::frontier::Frontier;
use super::labels::DEAD;
use super::pseudoflow::Pseudoflow;
use super::ties::InnerArcs;
use super::ways::{Branch, FEW_SLOTS, Ways};
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::base::processor::prefetch;
use crate::numbers::Amount;
use crate::policy::{Budgeted, CACHED_SLOTS, ForwardOpening, GaveUp};
use crate::scale::{ArcFlow, FlowProblem};

/// Set in a place that stands for the way back along its slot.
const BACK: u32 = 1 << 31;
/// Set in a way whose arc has the usual capacity, which spares a cache miss. In a closure they all do.
const USUAL: u32 = 1 << 31;
/// Ends a list. The entry of that index is never used.
const END: u32 = 0;

/// An entry in a list at the head of an arc that carries flow.
#[derive(Clone, Copy, Default)]
struct WayBack<A> {
    tail: u32,
    place: u32,
    next: u32,
    amount: A,
}

/// A flow, and the cut's source side unless the search gave up.
pub struct ForwardFlow<A> {
    pub used: Vec<ArcFlow<A>>,
    pub source_side: Budgeted<Vec<bool>>,
}

/// Routes all the `excess` that can reach a deficit. The excesses then agree with the flow.
pub fn search_forward<A: Amount>(
    problem: FlowProblem<A>,
    excess: &mut [A],
    opening: ForwardOpening,
    side: Side,
    control: &Control,
) -> Result<ForwardFlow<A>> {
    let turn = |excess: &mut [A]| {
        if opening.is_turned {
            excess.iter_mut().for_each(|excess| *excess = -*excess);
        }
    };
    let mut slots = ForwardSlots::new(problem, opening.is_turned, control)?;
    turn(excess);
    let mut source_side = match slots.route(excess, opening.passes, control)? {
        Ok(_) if (side == Side::Smallest) != opening.is_turned => Ok(slots.spread(excess, control)?),
        Ok(label) => Ok(slots.gather(excess, &label, control)?),
        Err(GaveUp) => Err(GaveUp),
    };
    turn(excess);
    if side == Side::Largest {
        source_side.iter_mut().flatten().for_each(|is_found| *is_found ^= true);
    }
    Ok(ForwardFlow { used: slots.flow(), source_side })
}

struct ForwardSlots<'a, A> {
    problem: FlowProblem<'a, A>,
    /// By tail: the head, or `n` while the arc is full, and then twice the arc, plus one against an undirected edge.
    slots: Groups<[u32; 2]>,
    /// Each vertex's ways back: those that its scan has yet to see, and the others.
    lists: Vec<[u32; 2]>,
    entries: Vec<WayBack<A>>,
    unused: u32,
    usual: A,
}

impl<'a, A: Amount> ForwardSlots<'a, A> {
    fn new(problem: FlowProblem<'a, A>, is_turned: bool, control: &Control) -> Result<Self> {
        let arcs @ InnerArcs { n, tails, heads, .. } = InnerArcs::of(problem);
        let [tails, heads] = if is_turned { [heads, tails] } else { [tails, heads] };
        let group = move |tail: u32, head: u32| if arcs.joins(tail, head) { tail } else { n as u32 };
        let capacity = problem.capacity;
        let sample = (0..tails.len()).step_by((tails.len() / 64) | 1).filter(|&arc| arcs.joins(tails[arc], heads[arc]));
        let usual = sample.map(|arc| capacity[arc]).max().unwrap_or_default();
        let marked = move |way: usize| way as u32 | (u32::from(capacity[way / 2] == usual) * USUAL);
        let slots = if problem.graph.directed() {
            let slot = move |arc: usize| [heads[arc], marked(2 * arc)];
            Groups::new(n + 1, tails.len(), move |arc| group(tails[arc], heads[arc]), slot, control)?
        } else {
            let end = |way: usize| [tails, heads][way % 2][way / 2];
            Groups::new(
                n + 1,
                2 * tails.len(),
                |way| group(end(way), end(way ^ 1)),
                |way| [end(way ^ 1), marked(way)],
                control,
            )?
        };
        Ok(Self {
            problem,
            slots,
            lists: bytemuck::zeroed_vec(n),
            entries: vec![WayBack::default()],
            unused: END,
            usual,
        })
    }

    /// Routes all the excess that can reach a deficit, within so many `passes`. Returns the labels.
    fn route(&mut self, excess: &mut [A], passes: usize, control: &Control) -> Result<Budgeted<Vec<u32>>> {
        let mut label = Vec::with_capacity(excess.len() + 1);
        label.extend(excess.iter().map(|&excess| u32::from(excess >= A::ZERO)));
        let raised: u32 = label.iter().sum();
        label.push(DEAD);
        let (sizes, work) =
            ([excess.len() as u32 - raised, raised], passes * (self.slots.items.len() + 4 * excess.len()));
        let unfinished =
            Pseudoflow::default().serve((self, excess), (&mut label, &sizes), work, &mut control.pulse())?;
        Ok(if unfinished { Err(GaveUp) } else { Ok(label) })
    }

    /// All that the excess reaches.
    fn spread(&self, excess: &[A], control: &Control) -> Result<Vec<bool>> {
        let (mut found, mut next, mut pulse) = (Frontier::new(excess.len() + 1), 0, control.pulse());
        found.restart(excess.iter().map(|&excess| excess > A::ZERO));
        found.seen[excess.len()] = true;
        while let Some(&vertex) = found.get(next) {
            found.get(next + 8).inspect(|&&soon| prefetch(&self.slots.items, self.slots.first[soon as usize] as usize));
            for &[head, way] in self.slots.of(vertex) {
                if !found.seen[head as usize] {
                    found.offer([(head, self.capacity(way) > A::ZERO)].into_iter());
                }
            }
            found.offer(self.ways_back(vertex).map(|back| (back.tail, true)));
            pulse.add(4 + self.slots.of(vertex).len())?;
            next += 1;
        }
        found.seen.pop();
        Ok(found.seen)
    }

    /// All that reaches a deficit. Most vertices have one, are next to one or are dead, so only the others' ways are turned round.
    fn gather(&self, excess: &[A], label: &[u32], control: &Control) -> Result<Vec<bool>> {
        let n = excess.len();
        let mut found = Frontier::new(n + 1);
        found.restart(excess.iter().map(|&excess| excess < A::ZERO));
        let mut ways = Vec::new();
        let mut pulse = control.pulse();
        for vertex in (0..n as u32).filter(|&vertex| label[vertex as usize] != DEAD) {
            if found.seen[vertex as usize] {
                continue;
            }
            let slots = self.slots.of(vertex);
            let open = slots.iter().filter(|&&[_, way]| self.capacity(way) > A::ZERO).map(|&[head, _]| head);
            let start = ways.len();
            for next in open.chain(self.ways_back(vertex).map(|back| back.tail)) {
                if found.seen[next as usize] {
                    ways.truncate(start);
                    found.offer([(vertex, true)].into_iter());
                    break;
                }
                ways.push([vertex, next]);
            }
            pulse.add(4 + slots.len())?;
        }
        let behind = Groups::new(n + 1, ways.len(), |way| ways[way][1], |way| ways[way][0], control)?;
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            found.offer(behind.of(vertex).iter().map(|&tail| (tail, true)));
            pulse.add(1 + behind.of(vertex).len())?;
            next += 1;
        }
        found.seen.pop();
        Ok(found.seen)
    }

    /// What the inner arcs carry. An arc that is turned round carries the same.
    fn flow(&self) -> Vec<ArcFlow<A>> {
        let carried = |back: &WayBack<A>| {
            let way = self.slots.items[back.place as usize][1] & !USUAL;
            ArcFlow { arc: way / 2, amount: if way % 2 == 1 { -back.amount } else { back.amount } }
        };
        let mut used: Vec<_> = self.entries.iter().filter(|back| back.amount > A::ZERO).map(carried).collect();
        if !self.problem.graph.directed() {
            used.sort_unstable_by_key(|used| used.arc);
            used.dedup_by(|later, earlier| {
                (later.arc == earlier.arc).then(|| earlier.amount += later.amount).is_some()
            });
            used.retain(|used| used.amount != A::ZERO);
        }
        used
    }

    fn ways_back(&self, vertex: u32) -> impl Iterator<Item = &WayBack<A>> {
        let entry = |index: u32| (index != END).then(|| &self.entries[index as usize]);
        let list = move |first: u32| std::iter::successors(entry(first), move |back| entry(back.next));
        self.lists[vertex as usize].into_iter().flat_map(list)
    }

    #[inline(always)]
    fn capacity(&self, way: u32) -> A {
        if way & USUAL != 0 { self.usual } else { self.problem.capacity[way as usize / 2] }
    }
}

/// Between branches every arc is empty or full.
impl<A: Amount> Ways<A> for &mut ForwardSlots<'_, A> {
    #[inline(always)]
    fn rewind(&mut self, vertex: u32) -> u32 {
        let lists = &mut self.lists[vertex as usize];
        debug_assert_eq!(lists[0], END);
        *lists = [lists[1], END];
        self.slots.first[vertex as usize]
    }

    #[inline(always)]
    fn lowest_of_few(&self, vertex: u32, label: &[u32], work: &mut usize) -> Option<(u32, u32)> {
        let slots = self.slots.of(vertex);
        if slots.len() > FEW_SLOTS as usize || self.lists[vertex as usize] != [END; 2] {
            return None;
        }
        *work += slots.len();
        let places = self.slots.first[vertex as usize]..;
        let ranks =
            slots.iter().zip(places).map(|(slot, place)| u64::from(label[slot[0] as usize]) << 32 | u64::from(place));
        let rank = ranks.fold(u64::MAX, u64::min);
        Some(((rank >> 32) as u32, rank as u32))
    }

    #[inline(always)]
    fn branch(&self, place: u32) -> Branch<A> {
        let [parent, way] = self.slots.items[place as usize];
        Branch { parent, places: [place, place | BACK], room: self.capacity(way) }
    }

    #[inline(always)]
    fn width(&self, places: [u32; 2]) -> A {
        self.capacity(self.slots.items[(places[0] & !BACK) as usize][1])
    }

    #[inline(always)]
    fn way_down(&mut self, vertex: u32, current: &mut u32, label: &[u32], work: &mut usize) -> Option<Branch<A>> {
        let (from, end, level) = (*current, self.slots.first[vertex as usize + 1], label[vertex as usize]);
        let offset =
            self.slots.items[from as usize..end as usize].iter().position(|slot| label[slot[0] as usize] < level);
        *current = offset.map_or(end, |offset| from + offset as u32);
        *work += (*current - from) as usize;
        if offset.is_some() {
            return Some(self.branch(*current));
        }
        let [unseen, seen] = &mut self.lists[vertex as usize];
        while *unseen != END {
            let (index, back) = (*unseen, &mut self.entries[*unseen as usize]);
            (*unseen, *work) = (back.next, *work + 2);
            if label[back.tail as usize] < level {
                let (room, places) = (std::mem::take(&mut back.amount), [back.place | BACK, back.place]);
                back.next = std::mem::replace(&mut self.unused, index);
                return Some(Branch { parent: back.tail, places, room });
            }
            back.next = std::mem::replace(seen, index);
        }
        None
    }

    /// A new way back leads to a label that is no lower, so the scan need not see it.
    #[inline(always)]
    fn release(&mut self, ends: [u32; 2], places: [u32; 2], room: A) {
        let rooms = [room, self.width(places) - room];
        let along = usize::from(places[0] & BACK != 0);
        let (place, tail, head, amount) = (places[along], ends[along], ends[1 - along], rooms[1 - along]);
        self.slots.items[place as usize][0] = if rooms[along] > A::ZERO { head } else { self.lists.len() as u32 };
        if amount > A::ZERO {
            if self.unused == END {
                self.unused = self.entries.len() as u32;
                self.entries.push(WayBack::default());
            }
            let next = std::mem::replace(&mut self.lists[head as usize][1], self.unused);
            let entry = &mut self.entries[self.unused as usize];
            self.unused = std::mem::replace(entry, WayBack { tail, place, next, amount }).next;
        }
    }

    #[inline(always)]
    fn fits_cache(&self) -> bool {
        self.slots.items.len() < CACHED_SLOTS
    }

    #[inline(always)]
    fn prepare(&self, vertex: u32) {
        let start = self.slots.first[vertex as usize] as usize;
        prefetch(&self.slots.items, start);
        prefetch(&self.slots.items, start + 8);
        prefetch(&self.lists, vertex as usize);
    }
}
