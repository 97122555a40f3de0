//! The linear program (1) of the parent module. Each variable is a bounded flow on a wire: an edge of the Laplacian, or
//! a vertex's tie to the ground.

use crate::engines::laplacian::Topology;

/// A variable's wire, and in the lowest bit whether the variable runs against it. With `m` edges, wire `e < m` runs
/// from the low end of edge `e` to its high end, and wire `m + v` from vertex `v` to the ground.
#[derive(Clone, Copy, Default)]
pub struct Wire(u32);

impl Wire {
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

    /// Turns an amount along the wire into one along the variable, or back.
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

/// `B`, `u`, `c` and `b` of (1). Variables are sorted by wire, and each has a positive capacity. Vertices are numbered
/// as in the topology.
pub struct LinearProgram<A> {
    pub wires: Vec<Wire>,
    pub capacity: Vec<A>,
    pub cost: Vec<f64>,
    pub supply: Vec<A>,
}

impl<A> LinearProgram<A> {
    /// A program with no variables yet, and memory reserved for `room` of them.
    pub fn new(supply: Vec<A>, room: usize) -> Self {
        Self {
            wires: Vec::with_capacity(room),
            capacity: Vec::with_capacity(room),
            cost: Vec::with_capacity(room),
            supply,
        }
    }

    #[inline]
    pub fn push(&mut self, wire: Wire, capacity: A, cost: f64) {
        self.wires.push(wire);
        self.capacity.push(capacity);
        self.cost.push(cost);
    }
}

/// The largest mean flow per edge that the supplies force across a cut between vertices `0..k` and the rest. The vertex
/// order keeps those cuts small, so this detects many small supplies that add up to a large flow.
pub fn through_flow(topology: &Topology, supply: impl Iterator<Item = f64>) -> f64 {
    let mut opened = vec![0i32; topology.n()];
    for &[low, high] in topology.ends() {
        opened[low as usize] += 1;
        opened[high as usize] -= 1;
    }
    let mut sent = 0.0;
    let mut width = 0;
    let across = |(amount, opened): (f64, i32)| {
        sent += amount;
        width += opened;
        sent.abs() / f64::from(width.max(1))
    };
    supply.zip(opened).map(across).fold(0.0, f64::max)
}
