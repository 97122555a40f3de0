//! Moves excess to deficits along shortest augmenting paths, in O(n²m) (Ahuja and Orlin, 1991).
//! Distance labels let paths of all lengths be found in one pass, and nothing moves unless it arrives.

use super::labels::{DEAD, Labels};
use super::residual::Residual;
use crate::Result;
use crate::control::Pulse;
use crate::graph::Amount;

/// The slots of the path being grown, each with its tail.
#[derive(Default)]
pub struct Path(Vec<(u32, u32)>);

impl Path {
    /// Sends the excess of `start`, until it is gone or shut in, or the work reaches `limit`.
    pub fn discharge<A: Amount>(
        &mut self,
        start: u32,
        limit: usize,
        network: &mut Residual<A>,
        labels: &mut Labels,
        pulse: &mut Pulse,
    ) -> Result<()> {
        let mut tip = start;
        self.0.clear();
        while labels.label[tip as usize] != DEAD && labels.work < limit {
            let before = labels.work;
            if let Some(place) = advance(tip, network, labels) {
                self.0.push((place, tip));
                tip = network.slots[place as usize].head;
                if network.excess[tip as usize] < A::ZERO {
                    self.augment(start, tip, network);
                    if network.excess[start as usize] == A::ZERO {
                        return Ok(());
                    }
                    tip = start;
                }
            } else if let Some((_, previous)) = self.0.pop() {
                tip = previous;
            }
            pulse.add(labels.work - before)?;
        }
        labels.activate(start);
        Ok(())
    }

    fn augment<A: Amount>(&mut self, start: u32, end: u32, network: &mut Residual<A>) {
        let rooms = self.0.iter().map(|&(place, _)| network.slots[place as usize].room());
        let amount = rooms.fold(network.excess[start as usize].min(-network.excess[end as usize]), A::min);
        self.0.drain(..).for_each(|(place, _)| network.send(place as usize, amount));
        network.excess[start as usize] -= amount;
        network.excess[end as usize] += amount;
    }
}

/// Finds a slot that leads one label down, or else raises `vertex` to just above its lowest neighbour.
#[inline]
fn advance<A: Amount>(vertex: u32, network: &Residual<A>, labels: &mut Labels) -> Option<u32> {
    if let Some(place) = labels.way_down(vertex, network) {
        return Some(place as u32);
    }
    let (lowest, _) = labels.lowest_neighbour(vertex, network);
    labels.raise(vertex, lowest.saturating_add(1));
    None
}
