//! The alternating random walk. With k rows free and equal sums, it meets a free column after at most n/k
//! steps in expectation.
//!
//! Round-off leaves sums unequal, and with them dead ends and traps. If the errors add up to the share ε of one
//! sum, a walk differs from one on a matrix with exact sums with probability O(ε/k). So a walk that lasts
//! several times its expectation is abandoned, and nothing need be repaired.

use rand::Rng;

use super::rows::{Rows, below};
use crate::Result;
use crate::control::{Control, Generator, Pulse};

/// A walk may last this many times n/k, so by Markov's inequality at most one in as many is abandoned.
const PATIENCE: usize = 8;
/// This many abandoned walks on end do not happen by chance.
const MAX_ABANDONED: usize = 100;
const FREE: u32 = u32::MAX;

pub struct Found {
    /// The matched slot of each row.
    pub slots: Vec<u32>,
    pub steps: u64,
}

/// `None` if the sums are so far from equal that the walks do not end.
pub fn perfect_matching(rows: &impl Rows, generator: &mut Generator, control: &Control) -> Result<Option<Found>> {
    let n = rows.n();
    let mut walker = Walker { rows, seats: vec![Seat { row: FREE, slot: 0, exit: 0 }; n], steps: 0 };
    let mut free_rows: Vec<u32> = (0..n as u32).collect();
    let (mut pulse, mut abandoned) = (control.pulse(), 0);
    while !free_rows.is_empty() {
        let pick = below(free_rows.len() as u32, generator.next_u32()) as usize;
        let first = rows.draw(free_rows[pick], generator.next_u32());
        if walker.walk(first, PATIENCE * n / free_rows.len(), generator, &mut pulse)? {
            walker.flip(free_rows.swap_remove(pick), first);
            abandoned = 0;
        } else if abandoned == MAX_ABANDONED {
            return Ok(None);
        } else {
            abandoned += 1;
        }
    }
    let mut slots = free_rows;
    slots.resize(n, 0);
    walker.seats.iter().for_each(|seat| slots[seat.row as usize] = seat.slot);
    Ok(Some(Found { slots, steps: walker.steps }))
}

/// A column's place in the matching.
#[derive(Clone, Copy)]
struct Seat {
    row: u32,
    slot: u32,
    /// The slot by which a walk last left `row`. Following last exits erases the walk's loops.
    exit: u32,
}

struct Walker<'a, R> {
    rows: &'a R,
    seats: Vec<Seat>,
    steps: u64,
}

impl<R: Rows> Walker<'_, R> {
    /// Whether a walk that starts along the slot `first` meets a free column within `limit` steps.
    fn walk(&mut self, first: u32, limit: usize, generator: &mut Generator, pulse: &mut Pulse) -> Result<bool> {
        let mut slot = first;
        for _ in 0..limit {
            self.steps += 1;
            pulse.add(1)?;
            let seat = &mut self.seats[self.rows.col(slot) as usize];
            if seat.row == FREE {
                return Ok(true);
            }
            slot = self.rows.draw_other(seat.row, seat.slot, generator.next_u32());
            seat.exit = slot;
        }
        Ok(false)
    }

    /// Augments along the last walk, which left the free `row` by `slot`.
    fn flip(&mut self, mut row: u32, mut slot: u32) {
        while row != FREE {
            let seat = &mut self.seats[self.rows.col(slot) as usize];
            Seat { row, exit: slot, .. } = std::mem::replace(seat, Seat { row, slot, exit: 0 });
        }
    }
}
