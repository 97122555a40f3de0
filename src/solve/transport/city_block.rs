//! Transport on a grid by the city-block distance, as a flow between neighbouring cells (Ling and Okada, 2007).
//!
//! Potentials that differ by at most 1 between neighbours differ by at most the distance between any two cells. So the
//! flow's proof covers all pairs, and each path of the flow joins a pair that is tight.

use std::ops::SubAssign;

use super::listed::{acyclic, flow_between};
use super::{Transport, numbers_of};
use crate::base::control::{Control, Footprint, Method};
use crate::base::groups::Groups;
use crate::graph::costs::Lattice;
use crate::graph::{ArcData, Graph, PairCosts};
use crate::numbers::Numbers;
use crate::scale::masses::Masses;
use crate::{Error, Result};

pub fn transport(
    masses: Masses,
    costs: &PairCosts,
    lattice: &Lattice,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    let n = lattice.count(0);
    Footprint::PASS.require(n, 2 * n * lattice.dimensions())?;
    let (mut tails, mut heads) = (Vec::new(), Vec::new());
    for (axis, places) in lattice.axes[0].iter().enumerate() {
        let stride = lattice.stride(0, axis);
        for cell in (0..n).filter(|cell| cell / stride % places.len() + 1 < places.len()) {
            tails.extend([cell as u32, (cell + stride) as u32]);
            heads.extend([(cell + stride) as u32, cell as u32]);
        }
    }
    // Where one side is a limit, what a cell keeps of it cannot be told from what it has of the other side.
    let first_col = if masses.check((n, n))? == [false; 2] { 0 } else { n };
    let mut cost = vec![1; tails.len()];
    tails.extend(0..first_col as u32);
    heads.extend((first_col..2 * first_col).map(|col| col as u32));
    cost.resize(tails.len(), 0);
    let data = ArcData { cost: Some(Numbers::Ints(cost)), ..ArcData::default() };
    let network = Graph::new(Some(n + first_col), tails, heads, true, data)?;
    let found = flow_between(masses, &network, first_col, method, control)?;

    let (pairs, amounts) = match (masses.rows, masses.cols, found.flow) {
        (Numbers::Ints(rows), Numbers::Ints(cols), Numbers::Ints(flow)) => {
            let (pairs, amounts) = follow(&network, flow, [rows.clone(), cols.clone()], control)?;
            (pairs, Numbers::Ints(amounts))
        }
        (rows, cols, flow) => {
            let floats = |numbers: &Numbers| (0..numbers.len()).map(|index| numbers.float(index)).collect();
            let (pairs, amounts) = follow(&network, floats(&flow), [floats(rows), floats(cols)], control)?;
            (pairs, Numbers::Floats(amounts))
        }
    };
    let (kept, amounts) = acyclic(masses, &pairs, amounts, control)?;
    let pairs: Vec<_> = kept.into_iter().map(|index| pairs[index]).collect();
    let potentials = Vec::from_iter((0..n).map(|cell| found.potentials.float(cell)));
    let pair_costs = Vec::from_iter(pairs.iter().map(|&[row, col]| costs.at(row as usize, col as usize)));
    let is_tight =
        |(&[row, col], &cost): (&[u32; 2], &f64)| cost == potentials[row as usize] - potentials[col as usize];
    if !pairs.iter().zip(&pair_costs).all(is_tight) {
        return Err(Error::Unproved("a path of the flow is not a shortest one".into()));
    }
    let potentials = numbers_of(potentials, true);
    Transport::new(
        masses,
        pairs,
        amounts,
        numbers_of(pair_costs, true),
        [potentials.clone(), potentials],
        found.stats,
        control,
    )
}

/// Takes the flow apart into paths from a cell's mass to another's. The pairs come in order.
fn follow<T>(
    network: &Graph,
    mut flow: Vec<T>,
    masses: [Vec<T>; 2],
    control: &Control,
) -> Result<(Vec<[u32; 2]>, Vec<T>)>
where
    T: Copy + Default + PartialOrd + SubAssign + std::ops::AddAssign,
{
    let [mut held, mut taken] = masses;
    let (cells, zero) = (held.len() as u32, T::default());
    let lesser = |one: T, other: T| if other < one { other } else { one };
    let (mut found, mut path, mut pulse) = (Vec::new(), Vec::new(), control.pulse());
    let leaving = Groups::new(network.n(), network.m(), |arc| network.tails()[arc], |arc| arc as u32, control)?;
    if network.n() > held.len() {
        // What a cell takes is the flow on its last arc.
        taken = flow.split_off(flow.len() - held.len());
    }
    for cell in 0..cells as usize {
        let stays = lesser(held[cell], taken[cell]);
        found.extend((stays > zero).then_some(([cell as u32; 2], stays)));
        held[cell] -= stays;
        taken[cell] -= stays;
    }
    // A row whose mass is a limit sends only what leaves it, so those upstream go first.
    for row in upstream_first(network, &flow, &leaving, cells) {
        while held[row as usize] > zero {
            let (mut cell, mut amount) = (row, held[row as usize]);
            path.clear();
            while taken[cell as usize] <= zero {
                let has_flow = |&&arc: &&u32| flow.get(arc as usize).is_some_and(|&amount| amount > zero);
                let Some(&arc) = leaving.of(cell).iter().find(has_flow) else { break };
                path.push(arc as usize);
                (cell, amount) = (network.heads()[arc as usize], lesser(amount, flow[arc as usize]));
            }
            pulse.add(8 * path.len() + 8)?;
            // A path that leads nowhere carries round-off, or the unused part of a limit.
            if taken[cell as usize] > zero {
                amount = lesser(amount, taken[cell as usize]);
                taken[cell as usize] -= amount;
                found.push(([row, cell], amount));
            } else if path.is_empty() {
                break;
            }
            path.iter().for_each(|&arc| flow[arc] -= amount);
            held[row as usize] -= amount;
        }
    }
    found.sort_by_key(|&(pair, _)| pair);
    found.dedup_by(|later, earlier| (later.0 == earlier.0).then(|| earlier.1 += later.1).is_some());
    Ok(found.into_iter().unzip())
}

/// The cells in an order in which flow only goes forwards.
fn upstream_first<T: Copy + Default + PartialOrd>(
    network: &Graph,
    flow: &[T],
    leaving: &Groups<u32>,
    cells: u32,
) -> Vec<u32> {
    let head = |&arc: &u32| {
        flow.get(arc as usize).filter(|&&amount| amount > T::default()).map(|_| network.heads()[arc as usize])
    };
    let mut entering = vec![0u32; cells as usize];
    leaving.items.iter().filter_map(head).for_each(|cell| entering[cell as usize] += 1);
    let (mut order, mut next) = (Vec::from_iter((0..cells).filter(|&cell| entering[cell as usize] == 0)), 0);
    while let Some(&cell) = order.get(next) {
        for later in leaving.of(cell).iter().filter_map(head) {
            entering[later as usize] -= 1;
            order.extend((entering[later as usize] == 0).then_some(later));
        }
        next += 1;
    }
    order
}
