//! A flow that costs what it touches: blocking flows, each found by searching from both ends until the searches meet.
//! It ends when either search runs dry, so only the smaller side of the cut is seen.
//!
//! Bläsius, Friedrich and Weyand, "Efficiently computing maximum flows in scale-free networks" (2021).

use super::Side;
use super::frontier::Frontier;
use crate::Result;
use crate::base::control::{Control, Pulse};
use crate::base::processor::prefetch;
use crate::graph::incidence::{Incidence, Link};
use crate::numbers::Amount;
use crate::policy::{self, Budget, Budgeted, GaveUp};
use crate::scale::query::{CutQuery, Far, Shore, SparseFlow};

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Visit {
    /// One more than the distance from the source, or minus that for the sink, or zero.
    label: i32,
    /// The next link by which to go back, and how many have not yet failed.
    current: u32,
    left: u32,
}

/// Buffers that are all zero, or empty, between searches that end without an error.
pub struct LocalBuffers {
    /// The flow out along each link, in whichever type the links have.
    flow: Vec<i128>,
    visits: Vec<Visit>,
    /// The vertices that each search has found. Here and below, index 1 is for the source's.
    found: [Vec<u32>; 2],
    paths: [Vec<u32>; 2],
    /// The links whose flow has left zero.
    used: Vec<u32>,
}

impl LocalBuffers {
    pub fn new(n: usize) -> Self {
        let (flow, found, paths, used) = Default::default();
        Self { flow, visits: bytemuck::zeroed_vec(n), found, paths, used }
    }
}

/// A maximum flow for the `query`, or one of `limit` units. The `budget` counts links looked at.
pub fn maximise<A: Amount>(
    (incidence, links): (&Incidence, &[Link<A>]),
    (query, limit): (CutQuery, i128),
    budget: Budget,
    buffers: &mut LocalBuffers,
    control: &Control,
) -> Result<Budgeted<SparseFlow>> {
    let mut search = LocalSearch::new((incidence, links), (query, limit), budget, buffers, control);
    let shore = search.run()?;
    let amounts = search.into_amounts(incidence);
    Ok(shore.map(|shore| SparseFlow { amounts, shore }))
}

/// What leaves each end of an arc, and the source side of the cut that this fills.
pub type LocalCut = (Vec<(u32, i128)>, Vec<bool>);

/// [`maximise`] for a flow that is bounded, with the very `side` that is asked for. That may take a search of all the graph.
pub fn fill_cut<A: Amount>(
    (incidence, links): (&Incidence, &[Link<A>]),
    [source, sink]: [u32; 2],
    side: Side,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<LocalCut>> {
    let asked = (CutQuery::between(source, sink, None), incidence.scale.ceiling);
    let buffers = &mut LocalBuffers::new(incidence.ends.first.len() - 1);
    let mut search = LocalSearch::new((incidence, links), asked, budget, buffers, control);
    if search.run()?.is_err() {
        return Ok(Err(GaveUp));
    }
    let source_side = match side {
        Side::Smallest => search.flood::<true>(source)?,
        Side::Largest => search.flood::<false>(sink)?.into_iter().map(|reaches| !reaches).collect(),
    };
    Ok(Ok((search.into_amounts(incidence), source_side)))
}

struct LocalSearch<'a, A> {
    first: &'a [u32],
    links: &'a [Link<A>],
    flow: &'a mut [A],
    visits: &'a mut [Visit],
    found: &'a mut [Vec<u32>; 2],
    paths: &'a mut [Vec<u32>; 2],
    used: &'a mut Vec<u32>,
    query: CutQuery<'a>,
    /// How far the flow is from its limit.
    wanted: i128,
    /// How many of each vertex's links a search looks at. They are the last, among which is a split vertex's own arc.
    glimpse: usize,
    has_skipped: bool,
    budget: Budget,
    work: usize,
    pulse: Pulse<'a>,
}

impl<'a, A: Amount> LocalSearch<'a, A> {
    fn new(
        (incidence, links): (&'a Incidence, &'a [Link<A>]),
        (query, limit): (CutQuery<'a>, i128),
        budget: Budget,
        LocalBuffers { flow, visits, found, paths, used }: &'a mut LocalBuffers,
        control: &'a Control,
    ) -> Self {
        if flow.is_empty() {
            *flow = vec![0; (links.len() * size_of::<A>()).div_ceil(size_of::<i128>())];
        }
        let (first, flow, pulse) = (&incidence.ends.first[..], bytemuck::cast_slice_mut(flow), control.pulse());
        let glimpse = policy::first_glimpse(matches!(query.far, Far::Earlier(_)));
        Self {
            first,
            links,
            flow,
            visits,
            found,
            paths,
            used,
            query,
            wanted: limit,
            glimpse,
            has_skipped: false,
            budget,
            work: 0,
            pulse,
        }
    }

    /// What leaves each end of an arc, in order. It leaves the buffers clean.
    fn into_amounts(mut self, incidence: &Incidence) -> Vec<(u32, i128)> {
        self.forget_visits();
        let mut amounts = Vec::with_capacity(self.used.len());
        for place in self.used.drain(..) {
            let places = [place, self.links[place as usize].opposite].map(|place| place as usize);
            let both = places.map(|place| (place, std::mem::take(&mut self.flow[place])));
            let leaving = both.iter().find(|way| way.1 > A::ZERO);
            amounts.extend(leaving.map(|way| (incidence.ends.items[way.0], way.1.to_i128())));
        }
        amounts.sort_unstable_by_key(|&(end, _)| end);
        amounts
    }

    /// All that `terminal` reaches, or all that reaches it.
    fn flood<const OUT: bool>(&mut self, terminal: u32) -> Result<Vec<bool>> {
        const LEAD: usize = 12;
        let (n, (first, links)) = (self.visits.len(), (self.first, self.links));
        // Most vertices carry nothing, and their flow need not be fetched.
        let mut carries = vec![false; n];
        for link in self.used.iter().map(|&place| links[place as usize]) {
            [link, links[link.opposite as usize]].iter().for_each(|end| carries[end.neighbour as usize] = true);
        }
        let (mut found, mut next) = (Frontier::new(n), 0);
        found.offer([(terminal, true)].into_iter());
        while let Some(&vertex) = found.get(next) {
            if let Some(&later) = found.get(next + 2 * LEAD) {
                prefetch(first, later as usize);
                prefetch(links, first[found[next + LEAD] as usize] as usize);
                prefetch(links, (first[found[next + LEAD] as usize + 1] as usize).wrapping_sub(1));
            }
            let span = self.span(vertex);
            let own = links[span.start as usize..span.end as usize].iter();
            if carries[vertex as usize] {
                found.offer(
                    own.zip(span.clone()).map(|(link, place)| (link.neighbour, self.room(place, OUT) > A::ZERO)),
                );
            } else {
                found.offer(own.map(|link| (link.neighbour, link.capacity[usize::from(OUT)] > A::ZERO)));
            }
            self.pulse.add(span.len() + 1)?;
            next += 1;
        }
        Ok(found.seen)
    }

    fn run(&mut self) -> Result<Budgeted<Option<Shore>>> {
        let near = usize::from(self.query.outwards);
        while self.wanted > 0 {
            self.forget_visits();
            self.has_skipped = false;
            // How many of each search's vertices are scanned, and how many links the others have.
            let (mut scanned, mut ahead) = ([0; 2], [usize::MAX; 2]);
            ahead[near] = self.start(self.query.near, near);
            if let Far::One(far) = self.query.far {
                ahead[1 - near] = self.start(far, 1 - near);
            }
            loop {
                let side = usize::from(ahead[1] <= ahead[0]);
                let level = std::mem::replace(&mut scanned[side], self.found[side].len())..self.found[side].len();
                if level.is_empty() && self.has_skipped {
                    self.glimpse *= 8;
                    break;
                } else if level.is_empty() {
                    return Ok(Ok(Some(Shore { vertices: self.found[side].clone(), is_source_side: side == 1 })));
                }
                let next = if side == 1 { self.expand::<true>(level)? } else { self.expand::<false>(level)? };
                if !self.budget.spend(std::mem::take(&mut self.work)) {
                    return Ok(Err(GaveUp));
                }
                let Some(links) = next else { break };
                ahead[side] = links;
            }
        }
        Ok(Ok(None))
    }

    fn start(&mut self, terminal: u32, side: usize) -> usize {
        self.visits[terminal as usize] = Visit { label: 2 * side as i32 - 1, current: 0, left: 1 };
        self.found[side].push(terminal);
        self.span(terminal).len()
    }

    fn forget_visits(&mut self) {
        for found in self.found.iter_mut() {
            found.drain(..).for_each(|vertex| self.visits[vertex as usize].label = 0);
        }
    }

    /// Finds the next level and returns the number of its links, or meets the other search and fills all shortest paths.
    #[inline(never)]
    fn expand<const OUT: bool>(&mut self, level: std::ops::Range<usize>) -> Result<Option<usize>> {
        const LEAD: usize = 6;
        let (side, sign, is_set) =
            (usize::from(OUT), if OUT { 1 } else { -1 }, matches!(self.query.far, Far::Earlier(_)));
        let (label, mut ahead) = (self.visits[self.found[side][level.start] as usize].label + sign, Some(0));
        for index in level {
            if let Some(&soon) = self.found[side].get(index + LEAD) {
                prefetch(self.links, self.first[soon as usize] as usize);
                prefetch(self.flow, self.first[soon as usize] as usize);
            }
            let vertex = self.found[side][index];
            let mut span = self.span(vertex);
            if span.len() > self.glimpse {
                (span.start, self.has_skipped) = (span.end - self.glimpse as u32, true);
            }
            self.work += span.len() + 1;
            self.pulse.add(span.len() + 1)?;
            for place in span {
                let Link { neighbour, opposite, .. } = self.links[place as usize];
                let beyond = self.visits[neighbour as usize].label * sign;
                if (beyond > 0) | (self.room(place, OUT) == A::ZERO) {
                    continue;
                }
                if beyond < 0 || is_set && self.query.is_far(neighbour) {
                    ahead = None;
                    let is_cut_off = self.fill_paths(vertex, place, OUT)?;
                    if self.wanted == 0 {
                        return Ok(None);
                    } else if is_cut_off {
                        break;
                    }
                } else if let Some(ahead) = &mut ahead {
                    let left = self.span(neighbour).len();
                    self.visits[neighbour as usize] = Visit { label, current: opposite, left: left as u32 };
                    self.found[side].push(neighbour);
                    *ahead += left;
                }
            }
        }
        Ok(ahead)
    }

    /// Sends all that fits through the link where the searches meet. Returns whether `vertex` has no way back left.
    #[inline(never)]
    fn fill_paths(&mut self, vertex: u32, bridge: u32, out: bool) -> Result<bool> {
        while self.wanted > 0 && self.room(bridge, out) > A::ZERO {
            if !self.trace_back(vertex, out) {
                return Ok(true);
            }
            if !self.trace_back(self.links[bridge as usize].neighbour, !out) {
                break;
            }
            let paths = std::mem::take(self.paths);
            let ways = |side: bool| paths[usize::from(side)].iter().map(move |&place| (place, !side));
            let whole = ways(false).chain(ways(true)).chain([(bridge, out)]);
            let room = whole.clone().map(|(place, out)| self.room(place, out)).fold(A::MAX, A::min);
            let amount = A::from_i128(room.to_i128().min(self.wanted));
            whole.for_each(|(place, out)| self.send(place, if out { amount } else { -amount }));
            let length = paths[0].len() + paths[1].len();
            (*self.paths, self.wanted, self.work) = (paths, self.wanted - amount.to_i128(), self.work + 3 * length);
            self.pulse.add(3 * length)?;
        }
        Ok(false)
    }

    /// Finds links with room from `start` back to its search's terminal, a level at a time.
    fn trace_back(&mut self, start: u32, of_source: bool) -> bool {
        let (side, sign, mut vertex) = (usize::from(of_source), if of_source { 1 } else { -1 }, start);
        self.paths[side].clear();
        loop {
            let Visit { label, mut current, mut left } = self.visits[vertex as usize];
            if label.abs() <= 1 {
                return true;
            }
            let span = self.span(vertex);
            while left > 0 {
                let before = self.visits[self.links[current as usize].neighbour as usize];
                if before.label == label - sign && before.left > 0 && self.room(current, !of_source) > A::ZERO {
                    break;
                }
                (current, left) = (if current + 1 == span.end { span.start } else { current + 1 }, left - 1);
            }
            self.visits[vertex as usize] = Visit { label, current, left };
            vertex = if left > 0 {
                self.paths[side].push(current);
                self.links[current as usize].neighbour
            } else if let Some(last) = self.paths[side].pop() {
                self.links[self.links[last as usize].opposite as usize].neighbour
            } else {
                return false;
            };
        }
    }

    #[inline(always)]
    fn span(&self, vertex: u32) -> std::ops::Range<u32> {
        self.first[vertex as usize]..self.first[vertex as usize + 1]
    }

    #[inline(always)]
    fn room(&self, place: u32, out: bool) -> A {
        let ([inwards, outwards], flow) = (self.links[place as usize].capacity, self.flow[place as usize]);
        if out { outwards - flow } else { inwards + flow }
    }

    #[inline(always)]
    fn send(&mut self, place: u32, amount: A) {
        if self.flow[place as usize] == A::ZERO {
            self.used.push(place);
        }
        self.flow[place as usize] += amount;
        self.flow[self.links[place as usize].opposite as usize] -= amount;
    }
}
