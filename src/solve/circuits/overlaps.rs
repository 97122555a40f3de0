//! Places that share a vertex.

use crate::Result;
use crate::base::control::{Control, Footprint};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overlap {
    /// The positions of the two places, in order.
    pub places: [usize; 2],
    pub vertex: u32,
}

/// The first two places that overlap. With `may_repeat`, two that are the same do not count.
pub fn first_overlap(mut places: Vec<Vec<u32>>, may_repeat: bool, control: &Control) -> Result<Option<Overlap>> {
    Footprint::PASS.require(places.iter().map(Vec::len).sum(), 0)?;
    let mut members = Vec::new();
    for (position, place) in places.iter_mut().enumerate() {
        place.sort_unstable();
        place.dedup();
        members.extend(place.iter().map(|&vertex| (vertex, position as u32)));
    }
    control.check()?;
    members.sort_unstable();
    control.check()?;
    let mut overlaps: Vec<Overlap> = members
        .windows(2)
        .filter(|pair| pair[0].0 == pair[1].0)
        .map(|pair| Overlap { places: [pair[0].1 as usize, pair[1].1 as usize], vertex: pair[0].0 })
        .collect();
    overlaps.sort_unstable();
    overlaps.dedup_by_key(|overlap| overlap.places);
    Ok(overlaps.into_iter().find(|&Overlap { places: [one, other], .. }| !may_repeat || places[one] != places[other]))
}
