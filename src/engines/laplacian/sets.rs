//! Disjoint sets, by Rem's algorithm with splicing.

/// A forest of sets. `leader` is each member's parent, whose number is never larger than the member's.
#[derive(Default)]
pub struct DisjointSets {
    leader: Vec<u32>,
}

impl DisjointSets {
    pub fn new(n: usize) -> Self {
        Self { leader: (0..n as u32).collect() }
    }

    /// A quick test: whether the two have the same grandparent. If not, they may still be in one set.
    #[inline]
    pub fn are_close(&self, [a, b]: [u32; 2]) -> bool {
        let above = |member: u32| self.leader[self.leader[member as usize] as usize];
        above(a) == above(b)
    }

    /// Merges the sets of the two members. Returns whether they were different.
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
