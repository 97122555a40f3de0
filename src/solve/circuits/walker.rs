//! Where random walks end (Grady, *Random walks for image segmentation*, 2006).
//!
//! The chance of reaching a place first is the potential when that place is held at one, and the others at zero.

use super::held::Held;
use super::places::check_places;
use super::wires::Wires;
use super::{BLOCK, check_tolerance, one_lane};
use crate::base::control::{Control, Stats, require_bytes};
use crate::graph::Graph;
use crate::policy::FactorPlan;
use crate::{Error, Result, refuse_entry};

/// For each place in turn, the chance that a walk from each vertex reaches it before any other, to within `tolerance`. It
/// is NaN where no place is reached. A walk takes each edge in proportion to its conductance.
pub fn random_walker(graph: &Graph, places: &[Vec<u32>], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
    check_tolerance(tolerance)?;
    check_places(places, graph.n())?;
    let wires = Wires::of(graph)?;
    require_bytes(size_of::<f64>().saturating_mul(places.len()).saturating_mul(wires.n))?;
    if places.is_empty() {
        return Ok(Vec::new());
    }
    let owners = owners(&wires, places)?;
    let is_held = owners.iter().map(Option::is_some).collect();
    let mut held = Held::new(&wires, is_held, FactorPlan::for_walks(wires.size(), places.len()), control)?;
    let mut chances = vec![0.0; places.len() * wires.n];
    if held.circuit.is_exact() {
        by_sweeps(&wires, &held, &owners, &mut chances, control)?;
    } else {
        by_iterating(&mut held, &owners, &mut chances, tolerance, control)?;
    }
    let mut totals = vec![0.0; wires.n];
    for (place, row) in (0..).zip(chances.chunks_mut(wires.n)) {
        for (vertex, (chance, total)) in row.iter_mut().zip(&mut totals).enumerate() {
            *chance = match owners[vertex] {
                Some(owner) => f64::from(owner == place),
                None if held.circuit.is_grounded(vertex) => chance.clamp(0.0, 1.0),
                None => f64::NAN,
            };
            *total += *chance;
        }
        control.check()?;
    }
    let reached = totals.iter().enumerate().filter(|&(vertex, _)| held.circuit.is_grounded(vertex));
    match reached.map(|(_, total)| (total - 1.0).abs()).find(|&error| error > tolerance || error.is_nan()) {
        Some(residual) => Err(Error::Convergence { residual, tolerance }),
        None => Ok(chances),
    }
}

/// The place that each vertex is in, or that shorts join it to.
fn owners(wires: &Wires, places: &[Vec<u32>]) -> Result<Vec<Option<u32>>> {
    let (shorted, count) = wires.sets(f64::is_infinite);
    let mut owners = vec![None; count];
    for (position, place) in (0..).zip(places) {
        for &vertex in place {
            if *owners[shorted[vertex as usize] as usize].get_or_insert(position) != position {
                refuse_entry!(
                    "places",
                    position as usize,
                    "has no resistance to an earlier place, so neither is first"
                );
            }
        }
    }
    Ok(shorted.iter().map(|&set| owners[set as usize]).collect())
}

/// No supply is negative, so the exact factor never subtracts, and even the least chance is right to a few last places.
fn by_sweeps(wires: &Wires, held: &Held, owners: &[Option<u32>], chances: &mut [f64], control: &Control) -> Result<()> {
    let blocks = chances.len().div_ceil(BLOCK * wires.n);
    for (block, rows) in chances.chunks_mut(BLOCK * wires.n).enumerate() {
        let supplies = held.ties.iter().filter_map(|tie| {
            let owner = owners[tie.held as usize]? as usize;
            (owner / BLOCK == block).then(|| (tie.free, one_lane::<BLOCK>(owner % BLOCK, tie.conductance)))
        });
        let potentials = held.circuit.sweep(supplies, control);
        control.map(rows.chunks_mut(wires.n).enumerate(), |(k, row)| {
            row.iter_mut().enumerate().for_each(|(vertex, chance)| *chance = potentials.at(vertex)[k]);
        });
        control.check()?;
        control.show(block + 1, "places", || (block + 1) as f64 / blocks as f64)?;
    }
    Ok(())
}

/// The last place has what the others leave, so they share the `tolerance`.
fn by_iterating(
    held: &mut Held,
    owners: &[Option<u32>],
    chances: &mut [f64],
    tolerance: f64,
    control: &Control,
) -> Result<()> {
    let count = chances.len() / owners.len();
    let (others, last) = chances.split_at_mut((count - 1) * owners.len());
    let no_supply = vec![0.0; owners.len()];
    last.fill(1.0);
    for (place, row) in others.chunks_mut(owners.len()).enumerate() {
        let volts = |vertex: usize| f64::from(owners[vertex] == Some(place as u32));
        let solved = held.solve(&volts, &no_supply, None, tolerance / count as f64, &mut Stats::default())?;
        row.copy_from_slice(&solved.potentials);
        last.iter_mut().zip(&solved.potentials).for_each(|(rest, chance)| *rest -= chance);
        control.show(place + 1, "places", || (place + 1) as f64 / (count - 1) as f64)?;
    }
    Ok(())
}
