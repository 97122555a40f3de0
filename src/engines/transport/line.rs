//! Transport between points on a line, in n log n. With a convex distance no two shipments need to cross (Monge, 1781).

use super::isotonic::{Stations, taken_up_to};
use super::transform;
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::take_next;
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
    let stairs = || staircase(&held, &taken);
    if problem.costs.has_reach() && !stairs().all(|step| line.allows(step.row as usize, step.col as usize)) {
        return Ok(Err(GaveUp));
    }
    let (shipments, potentials) = control.both(
        held.len(),
        || in_order(line, stairs, control),
        || potentials(problem, line, &has_room, stairs, control),
    );
    Ok(Ok(Plan { shipments: shipments?, potentials: transform::completed_from(problem, potentials?, control)? }))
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
fn staircase<'a>(held: &'a [i128], taken: &'a [i128]) -> impl Iterator<Item = Shipment> {
    let [mut rows, mut cols] = [held, taken].map(|side| (0..).zip(side.iter().copied()).filter(|&(_, mass)| mass > 0));
    let mut row = (0, 0);
    let mut col = (0, 0);
    std::iter::from_fn(move || {
        row = if row.1 == 0 { rows.next()? } else { row };
        col = if col.1 == 0 { cols.next()? } else { col };
        let amount = row.1.min(col.1);
        row.1 -= amount;
        col.1 -= amount;
        Some(Shipment { row: row.0, col: col.0, amount })
    })
}

/// The same by the points' own numbers, in ascending order.
fn in_order<I: Iterator<Item = Shipment>>(
    line: &Line,
    stairs: impl Fn() -> I,
    control: &Control,
) -> Result<Vec<Shipment>> {
    let [rows, cols] = [0, 1].map(|side| line.order(side));
    let mut next = vec![0u32; rows.len()];
    stairs().for_each(|step| next[rows[step.row as usize] as usize] += 1);
    let mut count = 0;
    next.iter_mut().for_each(|tally| count += std::mem::replace(tally, count));
    let mut shipments = vec![Shipment { row: 0, col: 0, amount: 0 }; count as usize];
    let mut pulse = control.pulse();
    for step in stairs() {
        pulse.add(4)?;
        let row = rows[step.row as usize];
        shipments[take_next(&mut next[row as usize]) as usize] = Shipment { row, col: cols[step.col as usize], ..step };
    }
    shipments.chunk_by_mut(|one, other| one.row == other.row).for_each(|own| own.sort_unstable_by_key(|one| one.col));
    Ok(shipments)
}

/// The columns get the least potentials, from zero up, with which no row gains by crossing a gap between two that have room. It is
/// enough to ask the nearest row on either side. Sums have twice the digits, so that they add no round-off of their own.
fn potentials<I: Iterator<Item = Shipment>>(
    problem: &TransportProblem,
    line: &Line,
    has_room: &[bool],
    stairs: impl Fn() -> I,
    control: &Control,
) -> Result<Potentials> {
    const NONE: u32 = u32::MAX;
    // The first and the last row that each column takes from.
    let mut ends = vec![[NONE; 2]; has_room.len()];
    stairs().for_each(|Shipment { row, col, .. }| ends[col as usize] = [ends[col as usize][0].min(row), row]);
    let mut by_rank = vec![DoubleFloat::default(); has_room.len()];
    let mut pulse = control.pulse();
    let mut sweep = |cols: &mut dyn Iterator<Item = usize>, end: usize| -> Result<()> {
        let Some(mut from) = cols.next() else { return Ok(()) };
        let mut row = NONE;
        for to in cols {
            pulse.add(16)?;
            row = if ends[from][end] == NONE { row } else { ends[from][end] };
            if row != NONE && line.allows(row as usize, to) {
                let gain = line.precise_cost(row as usize, from) - line.precise_cost(row as usize, to);
                by_rank[to] = by_rank[to].max(by_rank[from] + gain);
            }
            from = to;
        }
        Ok(())
    };
    let cols = (0..has_room.len()).filter(|&col| has_room[col]);
    sweep(&mut cols.clone(), 1)?;
    sweep(&mut cols.rev(), 0)?;

    let mut potentials = Potentials::zeros(problem);
    line.order(1).iter().zip(&by_rank).for_each(|(&col, &potential)| potentials.set(1, col, potential));
    let mut latest = NONE;
    for Shipment { row, col, .. } in stairs().filter(|step| std::mem::replace(&mut latest, step.row) != step.row) {
        pulse.add(8)?;
        potentials.set(
            0,
            line.order(0)[row as usize],
            line.precise_cost(row as usize, col as usize) + by_rank[col as usize],
        );
    }
    Ok(potentials)
}
