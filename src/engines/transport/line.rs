//! Transport between points on a line, in n log n. With a convex distance no two shipments need to cross (Monge, 1781).

use super::isotonic::{Stations, taken_up_to};
use super::transform;
use crate::Result;
use crate::base::control::Control;
use crate::graph::costs::Line;
use crate::numbers::sums::DoubleFloat;
use crate::policy::{Budgeted, GaveUp};
use crate::scale::{Plan, Potentials, Shipment, TransportProblem};

/// For rows that must ship all their mass. It gives up if some of that is out of reach.
pub fn along_line(problem: &TransportProblem, control: &Control) -> Result<Budgeted<Plan<Potentials>>> {
    let line = &problem.costs.sorted_line(control).expect("the policy has seen it");
    let by_rank =
        |side: usize| Vec::from_iter(line.order(side).iter().map(|&point| problem.masses[side][point as usize]));
    let (held, mut taken) = control.both(line.order(0).len(), || by_rank(0), || by_rank(1));
    let has_room = Vec::from_iter(taken.iter().map(|&mass| mass > 0));
    if problem.is_optional[1] && fill_columns(line, &held, &mut taken, control)?.is_err() {
        return Ok(Err(GaveUp));
    }
    let mut shipments = staircase(held, &taken, control)?;
    if problem.costs.has_reach() && !shipments.iter().all(|one| line.allows(one.row as usize, one.col as usize)) {
        return Ok(Err(GaveUp));
    }
    let col_potentials = least_potentials(line, &has_room, &shipments, control)?;
    let mut potentials = problem.masses.each_ref().map(|side| vec![DoubleFloat::default(); side.len()]);
    line.order(1).iter().zip(&col_potentials).for_each(|(&col, &potential)| potentials[1][col as usize] = potential);
    for Shipment { row, col, .. } in &mut shipments {
        let potential = line.precise_cost(*row as usize, *col as usize) + col_potentials[*col as usize];
        *row = line.order(0)[*row as usize];
        *col = line.order(1)[*col as usize];
        potentials[0][*row as usize] = potential;
    }
    control.check()?;
    let potentials = transform::completed_precisely(problem, |side, index| potentials[side][index], control)?;
    Ok(Ok(Plan { shipments, potentials }))
}

/// Lowers each column's mass to what it takes.
fn fill_columns(line: &Line, held: &[i128], taken: &mut [i128], control: &Control) -> Result<Budgeted<()>> {
    let rows = stations(line, 0, held);
    let cols = stations(line, 1, taken);
    let Ok(up_to) = taken_up_to(line, [&rows, &cols], control)? else { return Ok(Err(GaveUp)) };
    let mut placed = 0;
    for (station, &first) in cols.ranks.iter().enumerate() {
        let end = cols.ranks.get(station + 1).map_or(taken.len(), |&next| next as usize);
        for mass in &mut taken[first as usize..end] {
            *mass = (up_to[station] - placed).clamp(0, *mass);
            placed += *mass;
        }
        if placed != up_to[station] {
            return Ok(Err(GaveUp));
        }
    }
    Ok(Ok(()))
}

fn stations(line: &Line, side: usize, masses: &[i128]) -> Stations {
    let mut stations = Stations { ranks: Vec::new(), before: vec![0] };
    for (rank, &mass) in masses.iter().enumerate().filter(|(_, mass)| **mass > 0) {
        if stations.ranks.last().is_none_or(|&last| !line.coincide(side, last as usize, rank)) {
            stations.before.push(stations.total());
            stations.ranks.push(rank as u32);
        }
        stations.before[stations.ranks.len()] += mass;
    }
    stations
}

/// The shipments from left to right, by rank.
fn staircase(mut held: Vec<i128>, taken: &[i128], control: &Control) -> Result<Vec<Shipment>> {
    let mut shipments = Vec::with_capacity(held.len() + taken.len());
    let mut pulse = control.pulse();
    let mut row = 0;
    for (col, mut wanted) in (0..).zip(taken.iter().copied()) {
        while wanted > 0 {
            pulse.add(4)?;
            let amount = held[row].min(wanted);
            shipments.extend((amount > 0).then_some(Shipment { row: row as u32, col, amount }));
            held[row] -= amount;
            wanted -= amount;
            row += usize::from(held[row] == 0);
        }
    }
    Ok(shipments)
}

/// The least potentials of the columns, from zero up, with which no row gains by crossing a gap between two that have room. It is
/// enough to ask the nearest row on either side. Sums have twice the digits, so that they add no round-off of their own.
fn least_potentials(
    line: &Line,
    has_room: &[bool],
    shipments: &[Shipment],
    control: &Control,
) -> Result<Vec<DoubleFloat>> {
    let mut potentials = vec![DoubleFloat::default(); has_room.len()];
    let cols = (0..has_room.len()).filter(|&col| has_room[col]);
    let mut pulse = control.pulse();
    let mut raise = |row: u32, from: usize, to: usize| {
        let row = row as usize;
        if line.allows(row, to) {
            let offer = potentials[from] + (line.precise_cost(row, from) - line.precise_cost(row, to));
            potentials[to] = potentials[to].max(offer);
        }
        pulse.add(16)
    };
    let mut passed = 0;
    for (from, to) in cols.clone().zip(cols.clone().skip(1)) {
        passed += shipments[passed..].iter().take_while(|one| one.col as usize <= from).count();
        shipments[..passed].last().map_or(Ok(()), |last| raise(last.row, from, to))?;
    }
    let mut ahead = shipments.len();
    for (from, to) in cols.clone().rev().zip(cols.rev().skip(1)) {
        ahead -= shipments[..ahead].iter().rev().take_while(|one| one.col as usize >= from).count();
        shipments.get(ahead).map_or(Ok(()), |next| raise(next.row, from, to))?;
    }
    Ok(potentials)
}
