//! Removes the cycles of an optimal plan. All its pairs are tight, so mass moves around a cycle at no cost.

use std::ops::{AddAssign, SubAssign};

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::scale::Shipment;

const NONE: u32 = u32::MAX;

/// A vertex's parent, and the shipment between them.
type Branch = (u32, u32);

/// Empties one shipment of each cycle, so that fewer than `rows + cols` stay positive. Every sum at a row or a column is
/// kept. Each shipment outside a spanning forest takes a walk around its cycle.
pub fn without_cycles<T>(shipments: &mut [Shipment<T>], shape: (usize, usize), control: &Control) -> Result<()>
where
    T: Copy + Default + PartialOrd + AddAssign + SubAssign,
{
    without_open_cycles(shipments, |_| None, shape, control)
}

/// The same where some shipments have a `capacity`. A cycle is then also broken by filling one.
pub fn without_open_cycles<T>(
    shipments: &mut [Shipment<T>],
    capacity: impl Fn(usize) -> Option<T>,
    (rows, cols): (usize, usize),
    control: &Control,
) -> Result<()>
where
    T: Copy + Default + PartialOrd + AddAssign + SubAssign,
{
    let room = |shipments: &[Shipment<T>], index: u32| {
        let mut room = capacity(index as usize)?;
        room -= shipments[index as usize].amount;
        Some(room)
    };
    let is_open =
        |&index: &u32| shipments[index as usize].amount > T::default() && room(shipments, index) != Some(T::default());
    let ends = Vec::from_iter(shipments.iter().map(|shipment| [shipment.row, shipment.col + rows as u32]));
    let used = Vec::from_iter((0..ends.len() as u32).filter(is_open));
    let mut branch = spanning_forest(rows + cols, &ends, &used, control)?;
    let others = Vec::from_iter(
        used.into_iter().filter(|&index| ends[index as usize].iter().all(|&end| branch[end as usize].1 != index)),
    );
    let (mut visit, mut paths, mut pulse) = (vec![NONE; rows + cols], [Vec::new(), Vec::new()], control.pulse());
    for index in others {
        // Both ends climb in turn, until one comes to a vertex that the other has passed.
        let mut tops = ends[index as usize];
        paths.iter_mut().for_each(Vec::clear);
        let meeting = (0..2).cycle().find_map(|side| {
            let top = Some(tops[side]).filter(|&top| top != NONE)?;
            if std::mem::replace(&mut visit[top as usize], index) == index {
                return Some((top, 1 - side));
            }
            paths[side].push(top);
            tops[side] = branch[top as usize].0;
            None
        });
        let (apex, first) = meeting.expect("the search ends only there");
        pulse.add(4 * paths[first].len())?;
        while paths[first].pop() != Some(apex) {}

        // From either end the branches lose and gain in turn, as the new shipment gains.
        let leeway = |side: usize, place: usize| {
            let own = branch[paths[side][place] as usize].1;
            let leeway = if place.is_multiple_of(2) { shipments[own as usize].amount } else { room(shipments, own)? };
            Some((leeway, Some((side, place))))
        };
        let along = (0..2).flat_map(|side| (0..paths[side].len()).filter_map(move |place| leeway(side, place)));
        let leeways = along.chain(room(shipments, index).map(|room| (room, None)));
        let tightest = leeways.reduce(|least, next| if next.0 < least.0 { next } else { least });
        let (moved, blocked_at) = tightest.expect("a row and a column are at least one branch apart");
        for (place, &vertex) in paths.iter().flat_map(|path| path.iter().enumerate()) {
            let amount = &mut shipments[branch[vertex as usize].1 as usize].amount;
            if place % 2 == 0 { *amount -= moved } else { *amount += moved }
        }
        shipments[index as usize].amount += moved;
        let Some((side, place)) = blocked_at else { continue };
        let mut link = (ends[index as usize][1 - side], index);
        for &vertex in &paths[side][..=place] {
            link = (vertex, std::mem::replace(&mut branch[vertex as usize], link).1);
        }
    }
    Ok(())
}

/// It is breadth first, which keeps the cycles short.
fn spanning_forest(n: usize, ends: &[[u32; 2]], used: &[u32], control: &Control) -> Result<Vec<Branch>> {
    let at_vertex =
        Groups::new(n, 2 * used.len(), |half| ends[used[half / 2] as usize][half % 2], |half| used[half / 2], control)?;
    let (mut branch, mut is_seen, mut queue) =
        (vec![(NONE, NONE); n], vec![false; n], std::collections::VecDeque::new());
    for root in 0..n as u32 {
        queue.extend((!std::mem::replace(&mut is_seen[root as usize], true)).then_some(root));
        while let Some(parent) = queue.pop_front() {
            for &index in at_vertex.of(parent) {
                let child = ends[index as usize][0] ^ ends[index as usize][1] ^ parent;
                if !std::mem::replace(&mut is_seen[child as usize], true) {
                    branch[child as usize] = (parent, index);
                    queue.push_back(child);
                }
            }
        }
    }
    Ok(branch)
}
