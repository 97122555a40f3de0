//! The currents within shorts, where each lane joins a pair of places of its own.
//!
//! A cluster of shorts touches at most one place of a team. So a few circuits serve all pairs: one with no place joined, and one
//! for each team.

use super::places::Joined;
use super::shorts::Shorts;
use super::wires::Wires;
use super::{BLOCK, one_lane};
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::engines::laplacian::simd::{Lanes, lanes};

pub struct PairShorts<'a> {
    wires: &'a Wires<'a>,
    places: &'a [Vec<u32>],
    free: Shorts,
    teams: Vec<Team>,
    /// For each place in use, the index of its team.
    team_of: Vec<usize>,
}

/// The shorts, with each place of a team joined.
struct Team {
    shorts: Shorts,
    /// What each vertex has become.
    image: Vec<u32>,
}

impl<'a> PairShorts<'a> {
    /// `teams` hold positions among the `places`. `None` if there are no shorts.
    pub fn new(
        wires: &'a Wires,
        places: &'a [Vec<u32>],
        teams: &[Vec<u32>],
        solves: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        let Some(free) = Shorts::of(wires, solves, control)? else { return Ok(None) };
        let mut all = Self { wires, places, free, teams: Vec::new(), team_of: vec![0; places.len()] };
        for (index, team) in teams.iter().enumerate() {
            Footprint::PASS.require(wires.n, wires.m())?;
            Footprint::CIRCUIT.require(all.free.vertices().count(), all.free.arcs.len())?;
            team.iter().for_each(|&place| all.team_of[place as usize] = index);
            let joined = Joined::new(wires, team.iter().map(|&place| &places[place as usize]), control);
            let Some(shorts) = Shorts::of(&joined.wires, solves, control)? else { return Ok(None) };
            all.teams.push(Team { shorts, image: joined.image });
        }
        Ok(Some(all))
    }

    pub fn bytes_to_solve(&self) -> usize {
        size_of::<Lanes<BLOCK>>() * (2 * self.wires.n + 32 * self.free.vertices().count() + 2 * self.free.arcs.len())
    }

    /// Each short and its flows, given what the other arcs take out of each vertex. `held_at` gives, for a vertex and a lane,
    /// the joined place that its cluster touches.
    pub fn flows(
        &mut self,
        outflow: impl Fn(u32) -> Lanes<BLOCK>,
        held_at: impl Fn(u32, usize) -> Option<u32>,
        control: &Control,
    ) -> Result<Vec<(u32, Lanes<BLOCK>)>> {
        let mut free = Vec::new();
        let mut joined = vec![Vec::new(); self.teams.len()];
        for vertex in self.free.vertices() {
            for (k, amount) in outflow(vertex).into_iter().enumerate() {
                let Some(place) = held_at(vertex, k) else {
                    free.push((vertex, one_lane(k, -amount)));
                    continue;
                };
                let team = self.team_of[place as usize];
                let ends = [vertex, self.places[place as usize][0]].map(|end| self.teams[team].image[end as usize]);
                joined[team].extend([(ends[0], one_lane(k, -amount)), (ends[1], one_lane(k, amount))]);
            }
        }
        let mut potentials = self.free.potentials::<BLOCK>(free.into_iter(), control)?;
        for (team, supplies) in self.teams.iter_mut().zip(joined).filter(|(_, supplies)| !supplies.is_empty()) {
            let own = team.shorts.potentials::<BLOCK>(supplies.into_iter(), control)?;
            for (sum, &image) in potentials.iter_mut().zip(&team.image) {
                *sum = lanes(|k| sum[k] + own[image as usize][k]);
            }
        }
        let flow = |&arc: &u32| {
            let [tail, head] = self.wires.ends_of(arc as usize).map(|end| potentials[end as usize]);
            (arc, lanes(|k| tail[k] - head[k]))
        };
        Ok(self.free.arcs.iter().map(flow).collect())
    }
}
