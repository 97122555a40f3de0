//! Dial's buckets (1969): a priority queue of vertices whose keys, the ranks, are small whole numbers.

const END: u32 = u32::MAX;

/// A linked stack of vertices for each rank. A vertex is filed again when its rank changes, and its old entry is
/// skipped when it comes up.
pub struct RankBuckets {
    pub rank: Vec<u32>,
    /// The latest entry of each rank.
    top: Vec<u32>,
    /// A vertex, and the entry filed before it under the same rank.
    entries: Vec<(u32, u32)>,
}

impl RankBuckets {
    pub fn new(n: usize) -> Self {
        Self { rank: vec![0; n], top: Vec::new(), entries: Vec::with_capacity(n) }
    }

    /// Ranks stay below this.
    pub fn limit(&self) -> u32 {
        3 * self.rank.len() as u32 + 64
    }

    /// One more than the highest rank filed.
    pub fn len(&self) -> u32 {
        self.top.len() as u32
    }

    /// Empties the buckets, and gives every vertex `rank` without filing it.
    pub fn reset(&mut self, rank: u32) {
        self.rank.fill(rank);
        self.top.clear();
        self.entries.clear();
    }

    #[inline]
    pub fn file(&mut self, vertex: u32, rank: u32) {
        if rank >= self.len() {
            self.top.resize(rank as usize + 1, END);
        }
        self.rank[vertex as usize] = rank;
        let earlier = std::mem::replace(&mut self.top[rank as usize], self.entries.len() as u32);
        self.entries.push((vertex, earlier));
    }

    /// Removes and returns a vertex that is filed under `rank` and still has that rank.
    #[inline]
    pub fn take(&mut self, rank: u32) -> Option<u32> {
        while let Some(&(vertex, earlier)) = self.entries.get(self.top[rank as usize] as usize) {
            self.top[rank as usize] = earlier;
            if self.rank[vertex as usize] == rank {
                return Some(vertex);
            }
        }
        None
    }
}
