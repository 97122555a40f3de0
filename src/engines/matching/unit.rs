//! Maximum matching by first-in first-out push-relabel with global relabelling, in O(nm).
//!
//! Kaya, Langguth, Manne and Uçar, "Push-relabel based algorithms for the maximum transversal problem"
//! (2013), with Goldberg and Kennedy's double push (1995): a free row takes its lowest column, which then
//! rises to just above the row's second choice. Rows are served in batches, so their cache misses overlap.

use std::collections::VecDeque;

use super::CoveredMatching;
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, Pulse};
use crate::base::processor::prefetch;
use crate::base::sieve::sift;
use crate::engines::flow::frontier::Frontier;
use crate::graph::{BipartiteGraph, Cover, Neighbours};
use crate::scale::ArcFlow;

const FREE: u32 = u32::MAX;
/// The label of a column from which no alternating path leads to a free one.
const DEAD: u32 = u32::MAX;
const BATCH: usize = 32;

#[derive(Clone, Copy)]
struct ColumnState {
    /// At most the number of rows on an alternating path to a free column.
    label: u32,
    row: u32,
}

struct Matcher<'a> {
    by_row: Neighbours<'a>,
    by_col: Neighbours<'a>,
    columns: Vec<ColumnState>,
    /// Each row's column, as of the last [`Matcher::note_partners`].
    partner: Vec<u32>,
    /// Free rows that may still find a column.
    waiting: VecDeque<u32>,
    found: Frontier,
}

/// Grows the matching of the `used` edges to a maximum one, where every row and column has capacity 1.
pub fn maximise(graph: &BipartiteGraph, mut used: Vec<ArcFlow<i64>>, control: &Control) -> Result<CoveredMatching> {
    let ((row_count, col_count), (rows, cols)) = (graph.shape(), (graph.rows(), graph.cols()));
    let [by_row, by_col] = graph.neighbours(control)?;
    let columns = vec![ColumnState { label: 0, row: FREE }; col_count];
    let (partner, found) = (vec![FREE; row_count], Frontier::new(row_count));
    let mut matcher = Matcher { by_row, by_col, columns, partner, waiting: VecDeque::new(), found };
    for edge in used.drain(..).map(|used| used.arc as usize) {
        matcher.columns[cols[edge] as usize].row = rows[edge];
    }
    matcher.run(control)?;
    let cover = matcher.cover(graph.m(), &mut control.pulse())?;
    let partners = &mut matcher.partner[..];
    let mut take = |edge: usize| {
        // Of parallel edges, the first is used.
        let partner = &mut partners[rows[edge] as usize];
        let is_used = *partner == cols[edge];
        *partner |= u32::from(is_used).wrapping_neg();
        (ArcFlow { arc: edge as u32, amount: 1 }, is_used)
    };
    used.reserve(row_count.min(col_count).min(graph.m()));
    in_blocks(graph.m(), control, |block| sift(&mut used, block.map(&mut take)))?;
    Ok(CoveredMatching { used, cover })
}

impl Matcher<'_> {
    fn run(&mut self, control: &Control) -> Result<()> {
        let mut pulse = control.pulse();
        self.note_partners();
        self.waiting = (0..self.partner.len() as u32).filter(|&row| self.partner[row as usize] == FREE).collect();
        let pass = self.by_row.items.len() + 4 * self.partner.len();
        // Labels of zero are as good as exact ones while most columns are free.
        let cold = self.waiting.len() == self.partner.len();
        self.serve(if cold { 3 * pass / 2 } else { 0 }, &mut pulse)?;
        let mut round = 0;
        while !self.waiting.is_empty() {
            self.relabel_all(&mut pulse)?;
            round += 1;
            if cold {
                let [waiting, all] = [self.waiting.len(), self.partner.len()].map(|rows| (rows as f64).ln_1p());
                control.show(round, "round", || 1.0 - waiting / all)?;
            }
            self.serve(pass / 2, &mut pulse)?;
        }
        self.note_partners();
        Ok(())
    }

    /// Serves the waiting rows for about `budget` edges' worth of work.
    fn serve(&mut self, budget: usize, pulse: &mut Pulse) -> Result<()> {
        let (mut work, mut batch) = (0, [&[][..]; BATCH]);
        while work < budget && !self.waiting.is_empty() {
            let batch = &mut batch[..self.waiting.len().min(BATCH)];
            for (choices, &row) in batch.iter_mut().zip(&self.waiting) {
                *choices = self.by_row.of(row);
                prefetch(choices, 0);
            }
            let before = work;
            for choices in batch.iter() {
                choices.iter().for_each(|&col| prefetch(&self.columns, col as usize));
                work += choices.len() + 4;
            }
            for choices in batch.iter() {
                let row = self.waiting.pop_front().expect("the batch came from the queue");
                self.double_push(row, choices);
            }
            pulse.add(work - before)?;
        }
        Ok(())
    }

    #[inline]
    fn double_push(&mut self, row: u32, choices: &[u32]) {
        let (mut best, mut second) = (u64::MAX, u64::MAX);
        for &col in choices {
            let key = u64::from(self.columns[col as usize].label) << 32 | u64::from(col);
            (best, second) = (best.min(key), second.min(best.max(key)));
        }
        if (best >> 32) as usize >= self.columns.len() {
            return;
        }
        let label = ((second >> 32) as u32).saturating_add(1);
        let evicted = std::mem::replace(&mut self.columns[best as u32 as usize], ColumnState { label, row }).row;
        if evicted != FREE {
            prefetch(self.by_row.first, evicted as usize);
            self.waiting.push_back(evicted);
        }
    }

    fn note_partners(&mut self) {
        self.partner.fill(FREE);
        for (col, column) in self.columns.iter().enumerate() {
            if let Some(partner) = self.partner.get_mut(column.row as usize) {
                *partner = col as u32;
            }
        }
    }

    /// Makes all labels exact, by a search backwards from the free columns.
    fn relabel_all(&mut self, pulse: &mut Pulse) -> Result<()> {
        self.note_partners();
        self.found.restart(std::iter::repeat(false));
        self.columns.iter_mut().for_each(|column| column.label = DEAD);
        let mut level: Vec<u32> =
            (0..self.columns.len() as u32).filter(|&col| self.columns[col as usize].row == FREE).collect();
        let mut label = 0;
        while !level.is_empty() {
            level.iter().for_each(|&col| self.columns[col as usize].label = label);
            let done = self.found.len();
            expand(self.by_col, &level, &mut self.found, pulse)?;
            level.clear();
            level.extend(self.found[done..].iter().map(|&row| self.partner[row as usize]));
            level.retain(|&col| col != FREE);
            label += 1;
        }
        self.waiting.retain(|&row| self.found.seen[row as usize]);
        Ok(())
    }

    /// The columns that alternating paths from the free rows reach, and the rows that they do not.
    fn cover(&self, edges: usize, pulse: &mut Pulse) -> Result<Cover> {
        let mut rows: Vec<bool> = self.partner.iter().map(|&col| col != FREE).collect();
        let mut level: Vec<u32> = (0..rows.len() as u32).filter(|&row| !rows[row as usize]).collect();
        let mut cols = Frontier::new(self.columns.len());
        while !level.is_empty() {
            let done = cols.len();
            expand(self.by_row, &level, &mut cols, pulse)?;
            level.clear();
            level.extend(cols[done..].iter().map(|&col| self.columns[col as usize].row).filter(|&row| row != FREE));
            level.iter().for_each(|&row| rows[row as usize] = false);
        }
        Ok(Cover { rows, cols: cols.seen, edges: vec![false; edges] })
    }
}

/// Adds the neighbours of `level` to `found`.
fn expand(neighbours: Neighbours, level: &[u32], found: &mut Frontier, pulse: &mut Pulse) -> Result<()> {
    for batch in level.chunks(BATCH) {
        batch.iter().for_each(|&vertex| prefetch(neighbours.items, neighbours.first[vertex as usize] as usize));
        for &vertex in batch {
            found.offer(neighbours.of(vertex).iter().map(|&next| (next, true)));
            pulse.add(1 + neighbours.of(vertex).len())?;
        }
    }
    Ok(())
}
