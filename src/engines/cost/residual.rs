//! The residual network of a flow with costs, with each vertex's slots side by side.

use std::ops::Range;

use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::scale::CostProblem;

const ABSENT: u32 = u32::MAX;

/// One direction of an arc. `opposite` is the index of the slot for the other direction, whose cost is negated.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, packed(8))]
pub struct CostSlot<A> {
    pub head: u32,
    pub opposite: u32,
    pub cost: A,
    pub room: A,
}

/// The slots out of vertex `v` are `slots[first[v]..first[v + 1]]`.
pub struct CostResidual<A> {
    first: Vec<u32>,
    pub slots: Vec<CostSlot<A>>,
    /// Each arc's slots. The room of the second is its flow. Self-loops and arcs without capacity have none.
    places: Vec<[u32; 2]>,
}

impl<A: Amount> CostResidual<A> {
    pub fn new(problem: CostProblem<A>, flow: &[A], control: &Control) -> Result<Self> {
        let CostProblem { tails, heads, capacity, cost, supply } = problem;
        let matters = |&arc: &usize| tails[arc] != heads[arc] && capacity[arc] > A::ZERO;
        // At each vertex the forward slots come first. Most backward slots have no room, and a scan skips them faster
        // when they are together.
        let mut next = vec![[0_u32; 2]; supply.len()];
        in_blocks(tails.len(), control, |block| {
            for arc in block.filter(matters) {
                next[tails[arc] as usize][0] += 1;
                next[heads[arc] as usize][1] += 1;
            }
        })?;
        let (mut first, mut total) = (vec![0], 0);
        for next in &mut next {
            (*next, total) = ([total, total + next[0]], total + next[0] + next[1]);
            first.push(total);
        }
        let mut places = vec![[ABSENT; 2]; tails.len()];
        in_blocks(tails.len(), control, |block| {
            for arc in block.filter(matters) {
                places[arc] = [(tails[arc], 0), (heads[arc], 1)].map(|(end, way)| {
                    next[end as usize][way] += 1;
                    next[end as usize][way] - 1
                });
            }
        })?;
        // Each thread reads all the places, and fills its own slots.
        let mut slots: Vec<CostSlot<A>> = bytemuck::zeroed_vec(total as usize);
        control.try_each_part(&mut slots, |own, start| {
            in_blocks(tails.len(), control, |block| {
                for (arc, &[ahead, back]) in block.clone().zip(&places[block]) {
                    if let Some(slot) = own.get_mut((ahead as usize).wrapping_sub(start)) {
                        *slot = CostSlot {
                            head: heads[arc],
                            opposite: back,
                            cost: cost[arc],
                            room: capacity[arc] - flow[arc],
                        };
                    }
                    if let Some(slot) = own.get_mut((back as usize).wrapping_sub(start)) {
                        *slot = CostSlot { head: tails[arc], opposite: ahead, cost: -cost[arc], room: flow[arc] };
                    }
                }
            })
        })?;
        Ok(Self { first, slots, places })
    }

    #[inline]
    pub fn span(&self, vertex: u32) -> Range<usize> {
        self.first[vertex as usize] as usize..self.first[vertex as usize + 1] as usize
    }

    #[inline]
    pub fn slots_of(&self, vertex: u32) -> &[CostSlot<A>] {
        &self.slots[self.span(vertex)]
    }

    /// How much the slot's head can send the other way.
    #[inline]
    pub fn room_back(&self, slot: &CostSlot<A>) -> A {
        self.slots[slot.opposite as usize].room
    }

    /// Sends `amount` over the slot with index `place`.
    #[inline]
    pub fn send(&mut self, place: usize, amount: A) {
        let CostSlot { opposite, room, .. } = self.slots[place];
        self.slots[place].room = room - amount;
        let back = &mut self.slots[opposite as usize];
        back.room = { back.room } + amount;
    }

    pub fn write_flow(&self, flow: &mut [A]) {
        for (amount, &[_, place]) in flow.iter_mut().zip(&self.places).filter(|(_, places)| places[1] != ABSENT) {
            *amount = self.slots[place as usize].room;
        }
    }
}
