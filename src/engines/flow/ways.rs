//! What pseudoflow asks of a layout of the arcs.

/// Up to this many slots, one scan of all of them beats resuming the last scan.
pub const FEW_SLOTS: u32 = 16;

/// An arc that has room, as a vertex would hang from it.
pub struct Branch<A> {
    pub parent: u32,
    /// The way to the parent, and the one back.
    pub places: [u32; 2],
    pub room: A,
}

/// The arcs that are not branches.
pub trait Ways<A> {
    /// Starts the vertex's scan again, and returns the place of its first slot.
    fn rewind(&mut self, vertex: u32) -> u32;
    /// The lowest label that the vertex can send to, and the place of the first slot that leads there, if it has few.
    fn lowest_of_few(&self, vertex: u32, label: &[u32], work: &mut usize) -> Option<(u32, u32)>;
    fn branch(&self, place: u32) -> Branch<A>;
    /// Scans on from the `current` place for a way to a lower label.
    fn way_down(&mut self, vertex: u32, current: &mut u32, label: &[u32], work: &mut usize) -> Option<Branch<A>>;
    /// The room of a branch's two ways together.
    fn width(&self, places: [u32; 2]) -> A;
    /// Takes back the branch between a child and its parent, with the `room` that is left from the child.
    fn release(&mut self, ends: [u32; 2], places: [u32; 2], room: A);
    /// Whether fetching ahead would be wasted work.
    fn fits_cache(&self) -> bool;
    /// Hints that the vertex will be scanned soon. It may be `n`.
    fn prepare(&self, vertex: u32);
}
