//! Effective resistances.

use super::pairwise::{Nodes, Pairwise};
use super::places::{Join, Joined, all_pairs, by_regions, check_places, is_region};
use super::wires::Wires;
use super::{BLOCK, check_tolerance, distinct_ends, representable, unit_supplies};
use crate::base::control::{Control, Stats, require_bytes};
use crate::base::groups::Groups;
use crate::engines::laplacian::Circuit;
use crate::graph::Graph;
use crate::policy::FactorPlan;
use crate::{Result, policy, refuse};

/// A resistance that is found as a difference of others may be this many times smaller than they are.
const MOST_CANCELLATION: f64 = 100.0;

/// The resistance between each `from[i]` and `to[i]`: infinite across components.
pub fn effective_resistances(
    graph: &Graph,
    from: &[u32],
    to: &[u32],
    tolerance: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    check_tolerance(tolerance)?;
    if from.len() != to.len() {
        refuse!("u has {} vertices but v has {}", from.len(), to.len());
    }
    if let Some(vertex) = from.iter().chain(to).find(|&&vertex| vertex as usize >= graph.n()) {
        refuse!("vertex {vertex} is out of range for {} vertices", graph.n());
    }
    let pairs: Vec<[u32; 2]> = from.iter().zip(to).map(|(&u, &v)| [u, v]).collect();
    in_one_circuit(&Wires::of(graph)?, &pairs, tolerance, control)
}

/// The resistances between all `places`, row by row. Each is a set of vertices, which are joined into one.
pub fn resistance_matrix(graph: &Graph, places: &[Vec<u32>], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    resistance_matrix_with(graph, places, Join::All, tolerance, control)
}

/// [`resistance_matrix`], where `join` says when a place is joined.
pub fn resistance_matrix_with(
    graph: &Graph,
    places: &[Vec<u32>],
    join: Join,
    tolerance: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    check_tolerance(tolerance)?;
    check_places(places, graph.n())?;
    let wires = Wires::of(graph)?;
    let count = places.len();
    require_bytes(count.saturating_mul(count).saturating_mul(48))?;
    let mut pairs: Vec<[u32; 2]> = all_pairs(count).collect();
    let found = if join == Join::All || !places.iter().any(|place| is_region(place)) {
        let joined = Joined::new(&wires, places, control);
        let ends: Vec<[u32; 2]> = pairs.iter().map(|&pair| joined.ends(places, pair)).collect();
        in_one_circuit(&joined.wires, &ends, tolerance, control)?
    } else {
        let nodes = Nodes::new(&wires, places, &pairs);
        pairs.retain(|&pair| !nodes.touch(pair));
        match Pairwise::new(&wires, &nodes, places, &pairs, control)? {
            Some(pairwise) => pairwise.resistances(control)?,
            None => in_a_circuit_each(&wires, places, &pairs, tolerance, control)?,
        }
    };
    let mut matrix = vec![0.0; count * count];
    for (pair, resistance) in pairs.into_iter().zip(found) {
        let [row, col] = pair.map(|position| position as usize);
        matrix[row * count + col] = resistance;
        matrix[col * count + row] = resistance;
    }
    Ok(matrix)
}

/// Joins the two places of each pair, and no others.
pub(super) fn in_a_circuit_each(
    wires: &Wires,
    places: &[Vec<u32>],
    pairs: &[[u32; 2]],
    tolerance: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut found = vec![0.0; pairs.len()];
    let groups = by_regions(places, pairs);
    for (done, (regions, members)) in (1..).zip(&groups) {
        let joined = Joined::new(wires, regions.iter().map(|&region| &places[region as usize]), control);
        let ends: Vec<[u32; 2]> = members.iter().map(|&pair| joined.ends(places, pairs[pair])).collect();
        let resistances = in_one_circuit(&joined.wires, &ends, tolerance, &control.quietly())?;
        members.iter().zip(resistances).for_each(|(&pair, resistance)| found[pair] = resistance);
        control.show(done, "pairs", || done as f64 / groups.len() as f64)?;
    }
    Ok(found)
}

fn in_one_circuit(wires: &Wires, pairs: &[[u32; 2]], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    let solves = pairs.len().min(distinct_ends(pairs).len());
    let mut circuit = wires.circuit_with(&[], FactorPlan::for_resistances(wires.size(), solves), control)?;
    between_pairs(&mut circuit, pairs, tolerance, control)
}

pub fn between_pairs(circuit: &mut Circuit, pairs: &[[u32; 2]], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    let mut all: Vec<f64> =
        pairs.iter().map(|&[u, v]| if circuit.connects(u, v) { 0.0 } else { f64::INFINITY }).collect();
    let open: Vec<usize> =
        (0..pairs.len()).filter(|&pair| pairs[pair][0] != pairs[pair][1] && all[pair] == 0.0).collect();
    let pairs: Vec<[u32; 2]> = open.iter().map(|&pair| pairs[pair]).collect();
    let found = match circuit.exact_resistances(&pairs, tolerance, control)? {
        Some(found) => found,
        None => by_iterating(circuit, &pairs, tolerance, control)?,
    };
    representable(&found)?;
    open.into_iter().zip(found).for_each(|(pair, found)| all[pair] = found);
    Ok(all)
}

/// Solves once for each place if there are fewer of those than pairs, and once for each pair that this leaves in doubt.
fn by_iterating(circuit: &mut Circuit, pairs: &[[u32; 2]], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    let (places, mut found, mut doubt) =
        (distinct_ends(pairs), vec![0.0; pairs.len()], vec![f64::INFINITY; pairs.len()]);
    if policy::solves_by_place(places.len(), pairs.len()) {
        // A unit flows from each place to its component's first. That between two places is the difference of theirs.
        let mut anchors = std::collections::HashMap::new();
        let anchored = |&place: &u32| [place, *anchors.entry(circuit.component_of(place as usize)).or_insert(place)];
        let units: Vec<[u32; 2]> = places.iter().map(anchored).filter(|[place, anchor]| place != anchor).collect();
        let sides =
            Groups::new(circuit.n(), 2 * pairs.len(), |side| pairs[side / 2][side % 2], |side| side as u32, control)?;
        doubt.fill(0.0);
        send_units(circuit, &units, tolerance, control, &mut |unit, drop| {
            let [place, anchor] = units[unit];
            for (pair, side) in sides.of(place).iter().map(|&side| (side as usize / 2, side as usize % 2)) {
                found[pair] += drop(place, pairs[pair][1 - side]);
                doubt[pair] += drop(place, anchor) / MOST_CANCELLATION;
            }
        })?;
    }
    let doubted: Vec<usize> = (0..pairs.len()).filter(|&pair| found[pair] < doubt[pair]).collect();
    let units: Vec<[u32; 2]> = doubted.iter().map(|&pair| pairs[pair]).collect();
    send_units(circuit, &units, tolerance, control, &mut |unit, drop| {
        found[doubted[unit]] = drop(units[unit][0], units[unit][1])
    })?;
    Ok(found)
}

/// The drop in potential between two vertices.
type Drop<'a> = &'a dyn Fn(u32, u32) -> f64;

/// Sends a unit between each of the `pairs`, and calls `visit` with its index and its drops.
fn send_units(
    circuit: &mut Circuit,
    pairs: &[[u32; 2]],
    tolerance: f64,
    control: &Control,
    visit: &mut dyn FnMut(usize, Drop),
) -> Result<()> {
    for (first, block) in (0..).step_by(BLOCK).zip(pairs.chunks(BLOCK)) {
        let send = if block.len() == 1 { send_block::<1> } else { send_block::<BLOCK> };
        send(circuit, block, tolerance, control, &mut |k, drop| visit(first + k, drop))?;
        control.show(first / BLOCK + 1, "solves", || (first + block.len()) as f64 / pairs.len() as f64)?;
    }
    Ok(())
}

fn send_block<const K: usize>(
    circuit: &mut Circuit,
    pairs: &[[u32; 2]],
    tolerance: f64,
    control: &Control,
    visit: &mut dyn FnMut(usize, Drop),
) -> Result<()> {
    let supply = unit_supplies::<K>(circuit.n(), pairs);
    let potentials = circuit.solve(&supply, tolerance, control, &mut Stats::default())?;
    (0..pairs.len()).for_each(|k| visit(k, &|from, to| potentials.drop_between(from, to)[k]));
    Ok(())
}
