//! Maps of the current between places, summed over pairs, as Circuitscape draws them.

use std::collections::BTreeMap;

use super::pairwise::{Nodes, Pairwise};
use super::places::{Join, Joined, all_pairs, by_regions, check_places, is_region};
use super::superposition::{Superposition, Traffic};
use super::wires::{Components, Wires};
use super::{BLOCK, check_tolerance};
use crate::base::control::{Control, require_bytes};
use crate::graph::Graph;
use crate::{Result, policy, refuse_entry};

/// The current through each vertex, summed over a unit between all pairs of `places`, or between the `pairs` of their
/// positions. Each vertex of a place that is joined shows the current through the whole place. Pairs that no path joins
/// add nothing.
pub fn current_map(
    graph: &Graph,
    places: &[Vec<u32>],
    pairs: Option<&[[u32; 2]]>,
    join: Join,
    tolerance: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    check_tolerance(tolerance)?;
    check_places(places, graph.n())?;
    for (index, pair) in pairs.unwrap_or_default().iter().enumerate() {
        if let Some(position) = pair.iter().find(|&&position| position as usize >= places.len()) {
            refuse_entry!("pairs", index, "has the position {position}, but there are {} places", places.len());
        }
    }
    let wires = Wires::of(graph)?;
    let mut map = CurrentMap { sums: vec![0.0; wires.n], tolerance, steps: 0.into(), control };
    if join == Join::All || !places.iter().any(|place| is_region(place)) {
        let joined = Joined::new(&wires, places, control);
        let traffic = match pairs {
            Some(pairs) => Traffic::Listed(pairs.iter().map(|&pair| joined.ends(places, pair)).collect()),
            None => Traffic::AllPairsOf(places.iter().map(|place| joined.image[place[0] as usize]).collect()),
        };
        map.add(&joined, traffic, &|done| done)?;
        return Ok(map.sums);
    }
    require_bytes(pairs.map_or(places.len().saturating_pow(2) / 2, <[_]>::len).saturating_mul(128))?;
    let mut pairs = pairs.map_or_else(|| all_pairs(places.len()).collect(), <[_]>::to_vec);
    pairs.retain(|[from, to]| from != to);
    let nodes = Nodes::new(&wires, places, &pairs);
    let touching: Vec<[u32; 2]> = pairs.extract_if(.., |&mut pair| nodes.touch(pair)).collect();
    if let Some(pairwise) = Pairwise::new(&wires, &nodes, places, &pairs, control)? {
        pairs = pairwise.add_currents(&wires, tolerance, &mut map.sums, control)?;
    }
    map.add_each(&wires, places, &pairs)?;
    if !touching.is_empty() {
        // All their current takes the shorts.
        map.add_each(&wires.only_shorts(), places, &touching)?;
    }
    Ok(map.sums)
}

struct CurrentMap<'a> {
    sums: Vec<f64>,
    tolerance: f64,
    steps: std::cell::Cell<usize>,
    control: &'a Control<'a>,
}

impl CurrentMap<'_> {
    /// Joins the two places of each pair, and no others.
    fn add_each(&mut self, wires: &Wires, places: &[Vec<u32>], pairs: &[[u32; 2]]) -> Result<()> {
        let groups = by_regions(places, pairs);
        for (index, (regions, members)) in groups.iter().enumerate() {
            let joined = Joined::new(wires, regions.iter().map(|&region| &places[region as usize]), self.control);
            let traffic = Traffic::Listed(members.iter().map(|&pair| joined.ends(places, pairs[pair])).collect());
            self.add(&joined, traffic, &|done| (index as f64 + done) / groups.len() as f64)?;
        }
        Ok(())
    }

    /// `progress` turns the share of this traffic that is done into that of the whole call.
    fn add(&mut self, joined: &Joined, traffic: Traffic, progress: &dyn Fn(f64) -> f64) -> Result<()> {
        let control = self.control;
        let components = joined.wires.components(control)?;
        let shares = by_component(traffic, &components);
        let all_arcs: usize = shares.keys().map(|&component| components.arcs.of(component).len()).sum();
        let mut arcs_done = 0;
        // What enters a vertex and what leaves it are equal, once its own supply is counted.
        let mut in_and_out = vec![0.0; joined.wires.n];
        for (&component, traffic) in &shares {
            let wires = &components.wires(component, control);
            let vertices = components.vertices.of(component);
            let advance = &|done: f64| {
                let step = self.steps.replace(self.steps.get() + 1) + 1;
                control
                    .show(step, "solves", || progress((arcs_done as f64 + done * wires.m() as f64) / all_arcs as f64))
            };
            let batch = policy::columns_in_a_batch(wires.size()).next_multiple_of(BLOCK);
            let totals = Superposition { wires, tolerance: self.tolerance, batch, advance, control }.totals(traffic)?;
            let mut add = |own: u32, current: f64| in_and_out[vertices[own as usize] as usize] += current;
            wires.ends().zip(totals).for_each(|(ends, total)| ends.into_iter().for_each(|end| add(end, total)));
            supplies(traffic, add);
            arcs_done += wires.m();
        }
        self.sums.iter_mut().zip(&joined.image).for_each(|(sum, &own)| *sum += in_and_out[own as usize] / 2.0);
        Ok(())
    }
}

/// The traffic within each component that has some, by that component's own indices.
fn by_component(traffic: Traffic, components: &Components) -> BTreeMap<u32, Traffic> {
    let component = |vertex: u32| components.of[vertex as usize];
    let index = |vertex: u32| components.index[vertex as usize];
    match traffic {
        Traffic::AllPairsOf(terminals) => {
            let mut shares = BTreeMap::<u32, Vec<u32>>::new();
            terminals.iter().for_each(|&vertex| shares.entry(component(vertex)).or_default().push(index(vertex)));
            let shares = shares.into_iter().filter(|(_, own)| is_region(own));
            shares.map(|(component, own)| (component, Traffic::AllPairsOf(own))).collect()
        }
        Traffic::Listed(pairs) => {
            let mut shares = BTreeMap::<u32, Vec<[u32; 2]>>::new();
            for pair in pairs.into_iter().filter(|&[from, to]| from != to && component(from) == component(to)) {
                shares.entry(component(pair[0])).or_default().push(pair.map(index));
            }
            shares.into_iter().map(|(component, own)| (component, Traffic::Listed(own))).collect()
        }
    }
}

/// Tells `add` how many units start or end at each terminal.
fn supplies(traffic: &Traffic, mut add: impl FnMut(u32, f64)) {
    match traffic {
        Traffic::Listed(pairs) => pairs.as_flattened().iter().for_each(|&end| add(end, 1.0)),
        Traffic::AllPairsOf(terminals) => {
            let mut sorted = terminals.clone();
            sorted.sort_unstable();
            for same in sorted.chunk_by(|one, other| one == other) {
                add(same[0], (same.len() * (sorted.len() - same.len())) as f64);
            }
        }
    }
}
