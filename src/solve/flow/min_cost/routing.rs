//! A maximum flow that goes on as arcs are added and widened, for questions of what fits.

use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::engines::flow::route;
use crate::scale::cost::{Amounts, PlainArcs};

pub struct Routing {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub capacity: Vec<i128>,
    pub flow: Vec<i128>,
    /// What each vertex has still to send.
    pub excess: Vec<i128>,
    /// More than any arc needs.
    pub plenty: i128,
}

impl Routing {
    /// The supplies as they were given, and the plain arcs, of which only the open ones have room.
    pub fn new(arcs: &PlainArcs, amounts: &Amounts, is_open: impl Fn(usize) -> bool) -> Self {
        let plenty = amounts.given().iter().map(|amount| amount.abs()).sum::<i128>() + 1;
        let room = |arc| if is_open(arc) { amounts.room(arcs, arc).min(plenty) } else { 0 };
        let (tails, heads, capacity) = (arcs.tails.to_vec(), arcs.heads.to_vec(), (0..arcs.len()).map(room).collect());
        Self { tails, heads, capacity, flow: vec![0; arcs.len()], excess: amounts.given().to_vec(), plenty }
    }

    pub fn add_vertex(&mut self, supply: i128) -> usize {
        self.excess.push(supply);
        self.excess.len() - 1
    }

    pub fn add_arc(&mut self, tail: usize, head: usize, capacity: i128) {
        if capacity > 0 {
            self.tails.push(tail as u32);
            self.heads.push(head as u32);
            self.capacity.push(capacity.min(self.plenty));
            self.flow.push(0);
        }
    }

    pub fn is_done(&self) -> bool {
        self.excess.iter().all(|&amount| amount == 0)
    }

    /// Routes all that it can. Returns the vertices that the rest reaches.
    pub fn route(&mut self, control: &Control) -> Result<Vec<bool>> {
        if self.is_done() {
            return Ok(vec![false; self.excess.len()]);
        }
        Footprint::FLOW.require(self.excess.len(), self.flow.len())?;
        route(&self.tails, &self.heads, &self.capacity, &mut self.flow, &mut self.excess, control)
    }

    /// After [`Routing::route`]: the vertices that the largest excess can reach, and those that can reach the
    /// largest deficit. Each set is empty if there is none.
    pub fn stuck_and_starved(&self, control: &Control) -> Result<[Vec<u32>; 2]> {
        let end = |side: usize| [self.tails[side / 2], self.heads[side / 2]][side % 2];
        let sides = Groups::new(self.excess.len(), 2 * self.flow.len(), end, |side| side as u32, control)?;
        let spread = |sign: i128| {
            let seed = (0..self.excess.len()).max_by_key(|&vertex| sign * self.excess[vertex]);
            let mut found = Vec::from_iter(seed.filter(|&seed| sign * self.excess[seed] > 0).map(|seed| seed as u32));
            let (mut reached, mut next, mut pulse) = (vec![false; self.excess.len()], 0, control.pulse());
            found.iter().for_each(|&seed| reached[seed as usize] = true);
            while let Some(&vertex) = found.get(next) {
                next += 1;
                for side in sides.of(vertex).iter().map(|&side| side as usize) {
                    let (arc, is_along) = (side / 2, (side % 2 == 0) == (sign > 0));
                    let has_room = if is_along { self.flow[arc] < self.capacity[arc] } else { self.flow[arc] > 0 };
                    if has_room && !std::mem::replace(&mut reached[end(side ^ 1) as usize], true) {
                        found.push(end(side ^ 1));
                    }
                    pulse.add(1)?;
                }
            }
            found.sort_unstable();
            Ok::<_, crate::Error>(found)
        };
        Ok([spread(1)?, spread(-1)?])
    }
}
