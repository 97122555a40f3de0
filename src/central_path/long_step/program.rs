//! The linear program: bounded variables, each on an edge of the Laplacian or on a tie to the ground.

use crate::laplacian::Topology;

/// Where a variable flows. Slots below `m` are edges, from low end to high end; slot `m + v` runs
/// from vertex `v` to the ground, whose potential is zero.
#[derive(Clone, Copy, Default)]
pub struct Slot(u32);

impl Slot {
    pub fn new(index: usize, reversed: bool) -> Self {
        Self((index as u32) << 1 | u32::from(reversed))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline(always)]
    pub fn is_reversed(self) -> bool {
        self.0 & 1 == 1
    }

    /// Turns an amount along the slot into one along the variable, or back.
    #[inline(always)]
    pub fn orient(self, amount: f64) -> f64 {
        f64::from_bits(amount.to_bits() ^ u64::from(self.0) << 63)
    }

    /// The variable's tail and head. The ground is vertex `n`.
    #[inline(always)]
    pub fn ends(self, topology: &Topology) -> [usize; 2] {
        let ends = topology.ends();
        let [low, high] = match ends.get(self.index()) {
            Some(ends) => ends.map(|end| end as usize),
            None => [self.index() - ends.len(), topology.n()],
        };
        if self.is_reversed() { [high, low] } else { [low, high] }
    }
}

/// Variables are in order of slot, and each has a positive capacity. Vertices are numbered as in the topology.
pub struct Program<A> {
    pub slots: Vec<Slot>,
    pub capacity: Vec<A>,
    pub cost: Vec<f64>,
    pub supply: Vec<A>,
}

impl<A> Program<A> {
    pub fn new(supply: Vec<A>, room: usize) -> Self {
        Self {
            slots: Vec::with_capacity(room),
            capacity: Vec::with_capacity(room),
            cost: Vec::with_capacity(room),
            supply,
        }
    }

    #[inline]
    pub fn push(&mut self, slot: Slot, capacity: A, cost: f64) {
        self.slots.push(slot);
        self.capacity.push(capacity);
        self.cost.push(cost);
    }
}
