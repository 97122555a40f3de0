//! The currents within shorts, where each lane joins a pair of places of its own.
//!
//! A cluster of shorts touches one place at most. So two circuits serve all pairs: one with no place joined, and one with all.

use super::places::Joined;
use super::shorts::Shorts;
use super::wires::Wires;
use super::{BLOCK, one_lane};
use crate::Result;
use crate::base::control::Control;
use crate::engines::laplacian::simd::{Lanes, lanes};

pub struct PairShorts<'a> {
    wires: &'a Wires<'a>,
    free: Shorts,
    joined: Shorts,
    /// Each vertex in the circuit with all places joined.
    image: Vec<u32>,
}

impl<'a> PairShorts<'a> {
    /// `None` if there are no shorts.
    pub fn new(wires: &'a Wires, places: &[&Vec<u32>], solves: usize, control: &Control) -> Result<Option<Self>> {
        let Some(free) = Shorts::of(wires, solves, control)? else { return Ok(None) };
        let all = Joined::new(wires, places.iter().copied(), control);
        Ok(Shorts::of(&all.wires, solves, control)?.map(|joined| Self { wires, free, joined, image: all.image }))
    }

    pub fn bytes_to_solve(&self) -> usize {
        size_of::<Lanes<BLOCK>>() * (2 * self.wires.n + 32 * self.free.vertices().count() + 2 * self.free.arcs.len())
    }

    /// Each short and its flows, given what the other arcs take out of each vertex. `held_at` gives, for a vertex and a lane,
    /// a vertex of the joined place that its cluster touches.
    pub fn flows(
        &mut self,
        outflow: impl Fn(u32) -> Lanes<BLOCK>,
        held_at: impl Fn(u32, usize) -> Option<u32>,
        control: &Control,
    ) -> Result<Vec<(u32, Lanes<BLOCK>)>> {
        let image = |vertex: u32| self.image[vertex as usize];
        let mut free = Vec::new();
        let mut joined = Vec::new();
        for vertex in self.free.vertices() {
            for (k, amount) in outflow(vertex).into_iter().enumerate() {
                match held_at(vertex, k) {
                    Some(place) => {
                        joined.extend([(image(vertex), one_lane(k, -amount)), (image(place), one_lane(k, amount))])
                    }
                    None => free.push((vertex, one_lane(k, -amount))),
                }
            }
        }
        let free = self.free.potentials::<BLOCK>(free.into_iter(), control)?;
        let joined = self.joined.potentials::<BLOCK>(joined.into_iter(), control)?;
        let potential = |vertex: u32, k: usize| free[vertex as usize][k] + joined[image(vertex) as usize][k];
        let flow = |&arc: &u32| {
            let [tail, head] = self.wires.ends_of(arc as usize);
            (arc, lanes(|k| potential(tail, k) - potential(head, k)))
        };
        Ok(self.free.arcs.iter().map(flow).collect())
    }
}
