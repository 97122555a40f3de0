//! Places, which are sets of vertices that are joined into one.

use std::collections::BTreeMap;

use super::wires::Wires;
use crate::base::control::Control;
use crate::engines::laplacian::DisjointSets;
use crate::{Result, refuse_entry};

/// Which places are joined into one vertex each, while a current flows between two of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Join {
    /// All of them.
    #[default]
    All,
    /// Only those two, as in Circuitscape.
    Pair,
}

/// A network in which each of some places is one vertex.
pub struct Joined<'a> {
    pub wires: Wires<'a>,
    /// What each of the caller's vertices has become.
    pub image: Vec<u32>,
}

pub fn check_places(places: &[Vec<u32>], n: usize) -> Result<()> {
    for (position, place) in places.iter().enumerate() {
        if place.is_empty() {
            refuse_entry!("places", position, "is empty, but needs at least one vertex");
        }
        if let Some(vertex) = place.iter().find(|&&vertex| vertex as usize >= n) {
            refuse_entry!("places", position, "has vertex {vertex}, which is out of range for {n} vertices");
        }
    }
    Ok(())
}

/// Whether joining it changes the network.
pub fn is_region(place: &[u32]) -> bool {
    place.iter().any(|&vertex| vertex != place[0])
}

/// The positions of all pairs of so many places.
pub fn all_pairs(count: usize) -> impl Iterator<Item = [u32; 2]> + Clone {
    (0..count as u32).flat_map(move |first| (first + 1..count as u32).map(move |second| [first, second]))
}

/// The indices of the `pairs`, by the positions of the regions in them. One network serves each group.
pub fn by_regions(places: &[Vec<u32>], pairs: &[[u32; 2]]) -> BTreeMap<Vec<u32>, Vec<usize>> {
    let is_region: Vec<bool> = places.iter().map(|place| is_region(place)).collect();
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (index, &[one, other]) in pairs.iter().enumerate() {
        let regions = [one.min(other), one.max(other)].into_iter().filter(|&place| is_region[place as usize]);
        groups.entry(regions.collect()).or_default().push(index);
    }
    groups
}

impl<'a> Joined<'a> {
    /// Places that share a vertex become one.
    pub fn new<'p>(wires: &'a Wires, places: impl IntoIterator<Item = &'p Vec<u32>>, control: &Control) -> Self {
        let mut sets = DisjointSets::new(wires.n);
        for place in places {
            place.iter().for_each(|&vertex| _ = sets.join([place[0], vertex]));
        }
        let (image, count) = sets.into_labels();
        let wires = if count == wires.n { wires.borrowed() } else { wires.mapped(count, &image, control) };
        Self { wires, image }
    }

    /// The vertices that a pair of positions among `places` has become.
    pub fn ends(&self, places: &[Vec<u32>], pair: [u32; 2]) -> [u32; 2] {
        pair.map(|position| self.image[places[position as usize][0] as usize])
    }
}
