//! A slab's first state: its rooms, its excesses, and the roots from which its forests grow.

use super::EarlierFlow;
use super::slab::Slab;
use crate::Result;
use crate::base::control::Pulse;
use crate::base::flags::for_each_flag;
use crate::base::processor::in_vectors;
use crate::engines::flow::forests::{ForestNode, Fronts, Terrain};
use crate::graph::ties::RUN;
use crate::numbers::Amount;
use crate::scale::grid::GridScale;

/// The bits of the steps that go up a lane.
const UP: u32 = 0x5555_5555;

pub struct Loaded<A> {
    /// What the earlier flow brings to cells of later slabs.
    pub arrivals: Vec<(usize, A)>,
    /// The largest excess or deficit, without the arrivals from earlier slabs.
    pub strongest: A,
}

impl<A: Amount> Slab<'_, A> {
    /// Sets the rooms and the excesses, and notes the `signs` of those.
    pub fn load(
        &mut self,
        scale: &GridScale,
        earlier: Option<EarlierFlow<A>>,
        signs: &mut [i8],
        pulse: &mut Pulse,
    ) -> Result<Loaded<A>> {
        let mut loaded = Loaded { arrivals: Vec::new(), strongest: A::ZERO };
        let [mut up, mut back, mut excess] = [[A::ZERO; RUN]; 3];
        let width = 2 * self.strides.len();
        let longest = self.strides.last().copied().unwrap_or(0);
        // For the latest cells and each lane, a bit if there is room up it, and a bit if there is room back.
        let mut recent = vec![0u32; longest];
        for (signs, start) in signs.chunks_mut(RUN).zip((0..).step_by(RUN)) {
            let len = signs.len();
            let [up, back, excess] = [&mut up, &mut back, &mut excess].map(|run| &mut run[..len]);
            if recent.len() > 2 * longest {
                recent.drain(..recent.len() - longest);
            }
            let here = recent.len();
            recent.resize(here + len, 0);
            let mut behind = [0; RUN];
            in_vectors!({
                for (lane, &stride) in self.strides.iter().enumerate() {
                    scale.capacities(lane, self.first + start, up, back);
                    if let Some(earlier) = earlier {
                        earlier(lane, self.first + start, excess);
                        self.send_earlier(start, stride, excess, [up, back], &mut loaded.arrivals);
                    }
                    let rooms = self.rooms[start * width..].as_chunks_mut().0[lane..].iter_mut().step_by(width / 2);
                    rooms.zip(up.iter().zip(&*back)).for_each(|(rooms, (&up, &back))| *rooms = [up, back]);
                    let within = self.cells.len().saturating_sub(start + stride).min(len);
                    for (bits, (&up, &back)) in recent[here..].iter_mut().zip(up[..within].iter().zip(&*back)) {
                        *bits |= (u32::from(up > A::ZERO) | u32::from(back > A::ZERO) << 1) << (2 * lane);
                    }
                    for (behind, bits) in behind.iter_mut().zip(&recent[here - stride..]) {
                        *behind |= bits & 3 << (2 * lane);
                    }
                }
                scale.pulls(self.first + start, excess);
                let cells = &mut self.cells[start..][..len];
                if earlier.is_some() {
                    excess.iter_mut().zip(&*cells).for_each(|(excess, cell)| *excess += cell.node.excess);
                }
                for (cell, (&excess, (own, behind))) in
                    cells.iter_mut().zip(excess.iter().zip(recent[here..].iter().zip(&behind)))
                {
                    cell.node = ForestNode::new(excess);
                    cell.open = [own >> 1 & UP | behind << 1 & !UP, own & UP | behind & !UP];
                }
                signs.iter_mut().zip(&*excess).for_each(|(sign, excess)| *sign = excess.cmp(&A::ZERO) as i8);
                loaded.strongest = excess.iter().fold(loaded.strongest, |most, &excess| most.max(excess.max(-excess)));
            });
            pulse.add(RUN * (1 + width))?;
        }
        Ok(loaded)
    }

    /// Sends the `amounts` up a `stride` from the cells from `start` on, as far as the rooms allow.
    fn send_earlier(
        &mut self,
        start: usize,
        stride: usize,
        amounts: &[A],
        [up, back]: [&mut [A]; 2],
        arrivals: &mut Vec<(usize, A)>,
    ) {
        for (cell, ((up, back), &amount)) in (start..).zip(up.iter_mut().zip(back).zip(amounts)) {
            let amount = amount.clamp(-*back, *up);
            *up -= amount;
            *back += amount;
            self.cells[cell].node.excess -= amount;
            match self.cells.get_mut(cell + stride) {
                Some(head) => head.node.excess += amount,
                None if amount != A::ZERO => arrivals.push((self.first + cell + stride, amount)),
                None => {}
            }
        }
    }

    /// Sends excess to the deficits next to it, which is most of the flow in an easy cut and needs no forest. Of the roots
    /// that are left, only those next to a cell of another sign have anything to scan for.
    pub fn plant(&mut self, signs: &mut [i8], pulse: &mut Pulse) -> Result<Fronts> {
        for start in (0..signs.len()).step_by(RUN) {
            let borders = self.borders(signs, start, |own, other| (own > 0) & (other < 0));
            for_each_flag(&borders, true, |at| self.pair((start + at) as u32, signs));
            pulse.add(RUN * self.strides.len())?;
        }
        let mut waiting = [Vec::new(), Vec::new()];
        for start in (0..signs.len()).step_by(RUN) {
            let borders = self.borders(signs, start, |own, other| (own != 0) & (own != other));
            for_each_flag(&borders, true, |at| {
                waiting[usize::from(signs[start + at] > 0)].push((start + at) as u32);
            });
            pulse.add(RUN * self.strides.len())?;
        }
        Ok(Fronts::of_roots(waiting))
    }

    /// For a run of cells, whether a cell's sign and that of any neighbour pass the `test`.
    #[inline(always)]
    fn borders(&self, signs: &[i8], start: usize, test: impl Fn(i8, i8) -> bool) -> [bool; RUN] {
        let mut borders = [false; RUN];
        let own = &signs[start..signs.len().min(start + RUN)];
        let mut compare = |skipped: usize, others: &[i8]| {
            for ((borders, &own), &other) in borders[skipped..].iter_mut().zip(&own[skipped..]).zip(others) {
                *borders |= test(own, other);
            }
        };
        for &stride in self.strides {
            compare(0, &signs[signs.len().min(start + stride)..]);
            compare(stride.saturating_sub(start).min(own.len()), &signs[start.saturating_sub(stride)..]);
        }
        borders
    }

    #[inline(always)]
    fn pair(&mut self, cell: u32, signs: &mut [i8]) {
        while signs[cell as usize] > 0
            && let Some(beyond) = self.find(cell, true, 0, |neighbour, _| signs[neighbour.vertex as usize] < 0)
        {
            let amount =
                self.room(cell, beyond.step, true).min(self.node(cell).excess).min(-self.node(beyond.vertex).excess);
            self.send(cell, beyond.step, true, amount);
            self.add_excess(cell as usize, -amount, signs);
            self.add_excess(beyond.vertex as usize, amount, signs);
        }
    }

    /// Only before the forests are planted. Returns the new excess.
    #[inline(always)]
    pub fn add_excess(&mut self, cell: usize, amount: A, signs: &mut [i8]) -> A {
        let node = &mut self.cells[cell].node;
        *node = ForestNode::new(node.excess + amount);
        signs[cell] = node.label as i8;
        node.excess
    }
}
