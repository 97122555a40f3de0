//! Which places each vertex belongs to, once shorts have made one vertex of several.

use std::collections::{BTreeSet, HashMap};

use super::distinct_ends;

pub struct Owners {
    /// For each vertex, the index of its set.
    set_of: Vec<u32>,
    /// Positions of places, in ascending order. The first set is empty.
    sets: Vec<Vec<u32>>,
}

impl Owners {
    /// Of the places in some `pairs`. The `image` of each of their vertices is below `n`.
    pub fn new(places: &[Vec<u32>], pairs: &[[u32; 2]], image: &[u32], n: usize) -> Self {
        let mut owners = Self { set_of: vec![0; n], sets: vec![Vec::new()] };
        for position in distinct_ends(pairs) {
            let mut grown = HashMap::new();
            for &vertex in &places[position as usize] {
                let set = &mut owners.set_of[image[vertex as usize] as usize];
                if owners.sets[*set as usize].last() != Some(&position) {
                    *set = *grown.entry(*set).or_insert_with(|| {
                        owners.sets.push([&owners.sets[*set as usize][..], &[position]].concat());
                        owners.sets.len() as u32 - 1
                    });
                }
            }
        }
        owners
    }

    pub fn of(&self, vertex: u32) -> &[u32] {
        &self.sets[self.set_of[vertex as usize] as usize]
    }

    pub fn differ(&self, [one, other]: [u32; 2]) -> bool {
        self.set_of[one as usize] != self.set_of[other as usize]
    }

    /// The pairs of places that share a vertex, each with the higher position first.
    pub fn touching(&self) -> BTreeSet<[u32; 2]> {
        // Each set grew from another by its last place.
        let grown = self.sets.iter().filter_map(|set| set.split_last());
        grown.flat_map(|(&last, earlier)| earlier.iter().map(move |&other| [last, other])).collect()
    }
}
