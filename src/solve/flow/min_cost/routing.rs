//! A maximum flow that goes on as arcs are added and widened, for questions of what fits.

use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::engines::cost::stuck_and_starved;
use crate::engines::flow::route;
use crate::scale::CostProblem;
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
    pub fn new(arcs: &PlainArcs, amounts: &Amounts, is_open: impl Fn(usize) -> bool) -> Result<Self> {
        Footprint::COST.require(arcs.n(), arcs.len())?;
        let plenty = amounts.given().iter().map(|amount| amount.abs()).sum::<i128>() + 1;
        let room = |arc| if is_open(arc) { amounts.room(arcs, arc).min(plenty) } else { 0 };
        let (tails, heads, capacity) = (arcs.tails.to_vec(), arcs.heads.to_vec(), (0..arcs.len()).map(room).collect());
        Ok(Self { tails, heads, capacity, flow: vec![0; arcs.len()], excess: amounts.given().to_vec(), plenty })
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

    /// After [`Routing::route`].
    pub fn stuck_and_starved(&self, control: &Control) -> Result<[Vec<u32>; 2]> {
        let Self { tails, heads, capacity, excess, .. } = self;
        stuck_and_starved(CostProblem { tails, heads, capacity, cost: &[], supply: excess }, &self.flow, control)
    }
}
