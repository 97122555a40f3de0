//! Distance labels, made exact by global relabelling as in Cherkassky and Goldberg, "On implementing the
//! push-relabel method for the maximum flow problem" (1997). Every vertex with a deficit is a sink.

use super::frontier::Frontier;
use super::residual::Residual;
use crate::Result;
use crate::base::control::{Control, Pulse};
use crate::numbers::Amount;

/// The label of a vertex that reaches no deficit.
pub const DEAD: u32 = u32::MAX;

pub struct HeightLabels {
    /// At most the distance to a deficit.
    pub label: Vec<u32>,
    /// How many vertices had each label when they were last exact.
    pub sizes: Vec<u32>,
    found: Frontier,
}

impl HeightLabels {
    pub fn new(n: usize) -> Self {
        Self { label: vec![0; n], sizes: Vec::new(), found: Frontier::new(n) }
    }

    /// Makes all labels exact, by a search backwards from the deficits.
    pub fn relabel_all<A: Amount>(&mut self, network: &Residual<A>, control: &Control) -> Result<()> {
        self.label.fill(DEAD);
        self.found.restart(network.excess.iter().map(|&excess| excess < A::ZERO));
        self.sizes.clear();
        let (mut done, mut pulse) = (0, control.pulse());
        while done < self.found.len() {
            let (level, distance, label) = (done..self.found.len(), self.sizes.len() as u32, &mut self.label[..]);
            self.found[level.clone()].iter().for_each(|&vertex| label[vertex as usize] = distance);
            self.sizes.push(level.len() as u32);
            done = level.end;
            if level.len() > (network.n() - done).max(network.n() / 8) {
                self.join_level(network, &mut pulse)?;
            } else {
                network.expand::<true>(&mut self.found, level, &mut pulse)?;
            }
        }
        Ok(())
    }

    /// Finds the next level by asking each unlabelled vertex for a way in, which is quicker after a
    /// large level (Beamer, Asanović and Patterson, 2012).
    fn join_level<A: Amount>(&mut self, network: &Residual<A>, pulse: &mut Pulse) -> Result<()> {
        for vertex in 0..network.n() as u32 {
            if !self.found.seen[vertex as usize] {
                let slots = network.slots_of(vertex);
                let joins = slots.iter().any(|slot| slot.leads_out() & (self.label[slot.head as usize] != DEAD));
                self.found.offer([(vertex, joins)].into_iter());
                pulse.add(1 + slots.len())?;
            }
        }
        Ok(())
    }
}
