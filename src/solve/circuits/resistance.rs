//! Effective resistances.

use rand::Rng;

use super::{BLOCK, check_tolerance, circuit, conductances, representable};
use crate::base::control::{Control, Stats, require_bytes};
use crate::base::groups::Groups;
use crate::engines::laplacian::Circuit;
use crate::engines::laplacian::simd::Lanes;
use crate::graph::Graph;
use crate::{Result, policy, refuse};

/// The chance that [`edge_resistances`] misses its accuracy on any edge.
const FAILURE_CHANCE: f64 = 0.01;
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
    require_in_range(graph, from.iter().chain(to))?;
    let pairs: Vec<[u32; 2]> = from.iter().zip(to).map(|(&u, &v)| [u, v]).collect();
    let solves = pairs.len().min(places_of(&pairs).len());
    between_pairs(&mut circuit(graph, &conductances(graph)?, solves, control)?, &pairs, tolerance, control)
}

/// The resistances between all `places`, row by row. Each is a set of vertices, which shorts join into one.
pub fn resistance_matrix(graph: &Graph, places: &[Vec<u32>], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    check_tolerance(tolerance)?;
    if let Some(place) = places.iter().position(Vec::is_empty) {
        refuse!("places[{place}] is empty, but needs at least one vertex");
    }
    require_in_range(graph, places.iter().flatten())?;
    let (count, conductance) = (places.len(), conductances(graph)?);
    require_bytes(count.saturating_mul(count).saturating_mul(48))?;
    let shorts = places.iter().flat_map(|place| place.windows(2));
    let [tails, heads] = [(graph.tails(), 0), (graph.heads(), 1)]
        .map(|(ends, side)| ends.iter().copied().chain(shorts.clone().map(|short| short[side])).collect::<Vec<_>>());
    let conductance: Vec<f64> = conductance.iter().copied().chain(shorts.map(|_| f64::INFINITY)).collect();
    let circuit = &mut Circuit::new(graph.n(), &tails, &heads, &conductance, &[], count, control)?;
    let indices = (0..count).flat_map(|row| (0..row).map(move |col| [row, col]));
    let pairs: Vec<[u32; 2]> = indices.clone().map(|pair| pair.map(|place| places[place][0])).collect();
    let mut matrix = vec![0.0; count * count];
    for ([row, col], resistance) in indices.zip(between_pairs(circuit, &pairs, tolerance, control)?) {
        (matrix[row * count + col], matrix[col * count + row]) = (resistance, resistance);
    }
    Ok(matrix)
}

fn require_in_range<'a>(graph: &Graph, mut vertices: impl Iterator<Item = &'a u32>) -> Result<()> {
    match vertices.find(|&&vertex| vertex as usize >= graph.n()) {
        Some(vertex) => refuse!("vertex {vertex} is out of range for {} vertices", graph.n()),
        None => Ok(()),
    }
}

fn places_of(pairs: &[[u32; 2]]) -> Vec<u32> {
    let mut places = pairs.as_flattened().to_vec();
    places.sort_unstable();
    places.dedup();
    places
}

fn between_pairs(circuit: &mut Circuit, pairs: &[[u32; 2]], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    let mut all: Vec<f64> =
        pairs.iter().map(|&[u, v]| if circuit.connects(u, v) { 0.0 } else { f64::INFINITY }).collect();
    let open: Vec<usize> =
        (0..pairs.len()).filter(|&pair| pairs[pair][0] != pairs[pair][1] && all[pair] == 0.0).collect();
    let pairs: Vec<[u32; 2]> = open.iter().map(|&pair| pairs[pair]).collect();
    let found = match circuit.exact_resistances(&pairs, tolerance, control)? {
        Some(found) => found,
        None => by_iterating(circuit, &pairs, tolerance, control)?,
    };
    open.into_iter().zip(representable(found)?).for_each(|(pair, found)| all[pair] = found);
    Ok(all)
}

/// Solves once for each place if there are fewer of those than pairs, and once for each pair that this leaves in doubt.
fn by_iterating(circuit: &mut Circuit, pairs: &[[u32; 2]], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    let (places, mut found, mut doubt) = (places_of(pairs), vec![0.0; pairs.len()], vec![f64::INFINITY; pairs.len()]);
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
    let mut supply = vec![[0.0; K]; circuit.n()];
    for (k, &[from, to]) in pairs.iter().enumerate() {
        (supply[from as usize][k], supply[to as usize][k]) = (1.0, -1.0);
    }
    let potentials = circuit.solve(&supply, tolerance, control, &mut Stats::default())?;
    (0..pairs.len()).for_each(|k| visit(k, &|from, to| potentials.drop_between(from, to)[k]));
    Ok(())
}

/// The resistance between the ends of each arc, all within a factor `1 ± epsilon` with probability 0.99.
///
/// A resistance is the squared length of a vector with an entry for each edge, and random signs
/// project those vectors onto a few dimensions, one solve each (Spielman and Srivastava, *Graph
/// sparsification by effective resistances*, 2008).
pub fn edge_resistances(graph: &Graph, epsilon: f64, control: &Control) -> Result<Vec<f64>> {
    if !(epsilon > 0.0 && epsilon < 1.0) {
        refuse!("epsilon must be between 0 and 1, not {epsilon}");
    }
    let (tails, heads) = (graph.tails(), graph.heads());
    // Achlioptas's tail bound, with a tenth of epsilon left for the solves.
    let spread = 0.9 * epsilon;
    let dimensions = (2.0 * graph.m() as f64 / FAILURE_CHANCE).ln() / (spread.powi(2) / 4.0 - spread.powi(3) / 6.0);
    if !policy::projects_resistances(graph.m(), dimensions) {
        return effective_resistances(graph, tails, heads, (epsilon / 100.0).clamp(1e-12, 1e-8), control);
    }
    let conductance = conductances(graph)?;
    let mut circuit = circuit(graph, &conductance, dimensions as usize, control)?;
    if circuit.is_wide() {
        let pairs: Vec<[u32; 2]> = tails.iter().zip(heads).map(|(&tail, &head)| [tail, head]).collect();
        return between_pairs(&mut circuit, &pairs, epsilon / 100.0, control);
    }
    let blocks = (dimensions / BLOCK as f64).ceil() as usize;
    let (mut sums, mut supply) = (vec![0.0; graph.m()], vec![[0.0; BLOCK]; graph.n()]);
    let mut generator = control.generator(0);
    for _ in 0..blocks {
        supply.fill([0.0; BLOCK]);
        for arc in (0..graph.m()).filter(|&arc| conductance[arc].is_finite() && tails[arc] != heads[arc]) {
            let (signs, size) = (generator.next_u64(), conductance[arc].sqrt().to_bits());
            let amounts: Lanes<BLOCK> = std::array::from_fn(|k| f64::from_bits(size | (signs >> k) << 63));
            for (end, sign) in [(tails[arc], 1.0), (heads[arc], -1.0)] {
                supply[end as usize].iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += sign * amount);
            }
        }
        // An error of energy e moves a drop across resistance R by at most √(e·R), and the drops are about √R.
        let potentials = circuit.solve_roughly(&supply, (epsilon / 40.0).powi(2), control, &mut Stats::default())?;
        for ((sum, &tail), &head) in sums.iter_mut().zip(tails).zip(heads) {
            *sum += potentials.drop_between(tail, head).iter().map(|drop| drop * drop).sum::<f64>();
        }
    }
    let mean = |(arc, sum): (usize, f64)| {
        if circuit.connects(tails[arc], heads[arc]) { sum / (blocks * BLOCK) as f64 } else { f64::INFINITY }
    };
    Ok(sums.into_iter().enumerate().map(mean).collect())
}
