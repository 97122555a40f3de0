//! Disjoint sets, by Rem's algorithm with splicing.

/// A member's leader is never above it.
#[derive(Default)]
pub(super) struct DisjointSets {
    leader: Vec<u32>,
}

impl DisjointSets {
    pub fn new(n: usize) -> Self {
        Self { leader: (0..n as u32).collect() }
    }

    /// Whether two steps up show the two to be in one set. If not, they may still be.
    #[inline]
    pub fn are_close(&self, [a, b]: [u32; 2]) -> bool {
        let above = |member: u32| self.leader[self.leader[member as usize] as usize];
        above(a) == above(b)
    }

    /// Returns whether the two were in different sets.
    #[inline]
    pub fn join(&mut self, members: [u32; 2]) -> bool {
        let [mut a, mut b] = members.map(|member| member as usize);
        while self.leader[a] != self.leader[b] {
            if self.leader[a] < self.leader[b] {
                (a, b) = (b, a);
            }
            let above = self.leader[a] as usize;
            self.leader[a] = self.leader[b];
            if above == a {
                return true;
            }
            a = above;
        }
        false
    }

    /// Each member's set, numbered from zero, and how many there are.
    pub fn into_labels(self) -> (Vec<u32>, usize) {
        let (mut labels, mut count) = (self.leader, 0);
        for member in 0..labels.len() {
            let leader = labels[member] as usize;
            labels[member] = if leader == member { count } else { labels[leader] };
            count += u32::from(leader == member);
        }
        (labels, count as usize)
    }
}
