//! The alternating random walk of Goel, Kapralov and Khanna, *Perfect matchings in O(n log n) time in regular bipartite
//! graphs* (2010). With k rows free and all row and column sums equal, a walk meets a free column after O(n/k) steps in
//! expectation.
//!
//! Each matched column holds the walk's next step from its row, drawn in advance and used once, as in Wilson's cycle
//! popping (1996). That does not change the walk's distribution. A step then waits for one cache line only, and the
//! draws, which reach all over the matrix, are made in batches whose cache misses overlap.
//!
//! Round-off leaves the sums unequal, so a walk may enter a region that it can hardly leave. If the errors add up to
//! the fraction ε of one sum, a walk differs from one on a matrix with exact sums with probability O(ε/k). So a walk
//! that lasts several times its expectation is abandoned, and the matrix need not be repaired.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::Sample;
use super::rows::Rows;
use crate::Result;
use crate::base::control::{Control, Generator, Pulse};
use crate::engines::rounding::walks::{LOOKAHEAD, prefetch};

/// A walk is abandoned after this many times n/k steps. By Markov's inequality, at most about one walk in this many is.
const PATIENCE: usize = 8;
/// After this many abandoned walks in a row, the matrix is taken to be at fault rather than chance.
const MAX_ABANDONED: usize = 100;
/// Draws wait until there are this many, unless a walk needs one of them.
const BATCH: usize = 128;
/// A row draws up to this many times to get a column other than its match. If all fail, the walk stays put for a step.
const TRIES: usize = 4;

// In place of a next step, a column may be marked as unmatched, as on the current path, or as waiting for a draw.
const FREE: u32 = u32::MAX;
const ON_PATH: u32 = u32::MAX - 1;
const SPENT: u32 = u32::MAX - 2;

/// `None` if the sums are so far from equal that the walks do not end.
pub fn perfect_matching<R: Rows>(rows: &R, generator: &mut Generator, control: &Control) -> Result<Option<Sample>> {
    let n = rows.n();
    let mut start = |row| (row, rows.draw(row, generator.next_u64()));
    // Each free row with its first step. Taking the last of a shuffled list picks one uniformly.
    let mut free: Vec<_> = (0..n as u32).map(|index| start(rows.row(index))).collect();
    control.check()?;
    free.shuffle(generator);
    let seats = vec![ColumnSeat { row: Default::default(), next: FREE }; n];
    let mut walker = Walker { rows, generator, seats, path: Vec::new(), spent: Vec::new(), steps: 0 };
    let (mut pulse, mut abandoned) = (control.pulse(), 0);
    while let Some((row, first)) = free.pop() {
        let others = free.len();
        if let Some(&(_, upcoming)) = free.get(others.wrapping_sub(LOOKAHEAD)) {
            prefetch(&walker.seats, upcoming as usize);
        }
        if walker.walk(first, PATIENCE * n / (others + 1), &mut pulse)? {
            walker.flip(row);
            abandoned = 0;
        } else if abandoned == MAX_ABANDONED {
            return Ok(None);
        } else {
            free.push((row, rows.draw(row, walker.generator.next_u64())));
            free.swap(others, walker.generator.random_range(0..=others));
            abandoned += 1;
        }
        walker.erase_from(0);
    }
    let mut cols = vec![0; n];
    (0..).zip(walker.seats).for_each(|(col, seat)| cols[R::index(seat.row) as usize] = col);
    Ok(Some(Sample { cols, steps: walker.steps }))
}

/// A column's match, and the column that a walk will go to from there.
#[derive(Clone, Copy)]
struct ColumnSeat<Row> {
    row: Row,
    next: u32,
}

struct Walker<'a, R: Rows> {
    rows: &'a R,
    generator: &'a mut Generator,
    seats: Vec<ColumnSeat<R::Row>>,
    /// The columns of the current walk, without its loops.
    path: Vec<u32>,
    /// The columns that wait for a draw.
    spent: Vec<u32>,
    steps: u64,
}

impl<R: Rows> Walker<'_, R> {
    /// Whether a walk whose first step is to `col` meets a free column within `limit` steps.
    fn walk(&mut self, mut col: u32, limit: usize, pulse: &mut Pulse) -> Result<bool> {
        for _ in 0..limit {
            self.steps += 1;
            pulse.add(1)?;
            let mut seat = self.seats[col as usize];
            if seat.next == ON_PATH {
                self.erase_from(self.path.iter().rposition(|&earlier| earlier == col).expect("it is on the path"));
            }
            if seat.next == ON_PATH || seat.next == SPENT {
                self.draw_spent();
                seat = self.seats[col as usize];
            }
            self.path.push(col);
            self.seats[col as usize].next = ON_PATH;
            if seat.next == FREE {
                return Ok(true);
            }
            self.rows.expect_draw(seat.row);
            col = seat.next;
        }
        Ok(false)
    }

    /// Augments along the path, which starts at the free `row`.
    fn flip(&mut self, mut row: R::Row) {
        self.rows.expect_draw(row);
        for &col in &self.path {
            std::mem::swap(&mut self.seats[col as usize].row, &mut row);
        }
    }

    /// Removes the columns from `place` onwards from the path. Their next steps are used up, so they wait for new
    /// draws.
    #[inline]
    fn erase_from(&mut self, place: usize) {
        let seats = &mut self.seats[..];
        self.spent.extend(self.path.drain(place..).inspect(|&col| seats[col as usize].next = SPENT));
        if self.spent.len() >= BATCH {
            self.draw_spent();
        }
    }

    /// Draws a new next step for every column that waits for one.
    fn draw_spent(&mut self) {
        // Local copies can stay in registers, which fields behind `self` cannot.
        let (rows, seats, mut generator) = (self.rows, &mut self.seats[..], self.generator.clone());
        let mut waiting = &mut self.spent[..];
        for _ in 0..TRIES {
            // No branch or address here depends on a draw, so that many can be under way at once.
            for &col in &*waiting {
                let seat = &mut seats[col as usize];
                seat.next = rows.draw(seat.row, generator.next_u64());
            }
            let mut again = 0;
            for index in 0..waiting.len() {
                let col = waiting[index];
                waiting[again] = col;
                again += usize::from(seats[col as usize].next == col);
            }
            waiting = &mut waiting[..again];
        }
        *self.generator = generator;
        self.spent.clear();
    }
}
