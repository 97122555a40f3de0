//! A piece's matrix, packed so that Gauss–Seidel takes eight rows at once.
//!
//! Within windows that fit a cache, vertices are sorted by colour and then by degree. Eight of one colour make a chunk,
//! and a column holds one neighbour of each. This is SELL-C-σ of Kreutzer and others (2014).

use super::column::{Column, Eight, LANES, NEAR, Place, eight};
use super::piece::{Aggregates, DROPPED, Edge, Neighbourhood, Piece};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, reserve};
use crate::base::processor::in_vectors;
use crate::base::table::Table;

const WINDOW: usize = 4096;
/// Vertices that need a later colour share the last one.
const COLOURS: usize = 16;
const DEGREES: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Chunk {
    /// Its columns.
    pub start: u32,
    pub end: u32,
    /// Whether any of its rows has a neighbour in an earlier chunk.
    pub follows: bool,
    /// The same for a later chunk, or another piece. If not, a forward sweep leaves it no residual.
    pub precedes: bool,
    /// Whether each of its columns is a run.
    pub is_regular: bool,
}

pub enum Columns {
    Near(Vec<Column<u16>>),
    Far(Vec<Column<u32>>),
}

/// Evaluates an expression with the columns, whichever type they have.
macro_rules! with_columns {
    ($given:expr, $columns:ident => $work:expr) => {
        match $given {
            Columns::Near($columns) => $work,
            Columns::Far($columns) => $work,
        }
    };
}
pub(super) use with_columns;

pub struct Rows {
    /// The row of each vertex. Rows that fill up a chunk have no vertex.
    pub row: Vec<u32>,
    pub chunks: Vec<Chunk>,
    pub columns: Columns,
    /// One over each row's diagonal.
    pub inverse: Vec<Eight>,
    /// Empty if no row is tied to the ground.
    pub ground: Vec<Eight>,
    pub aggregate: Vec<[u32; LANES]>,
}

impl Rows {
    /// Orders the rows. That serves any weights on the same edges.
    pub fn ordered(piece: &Piece, control: &Control) -> Result<Self> {
        // For each vertex: the colours of its lower neighbours, and its degree.
        let mut marks = vec![[0u32; 2]; piece.n];
        let colour = |taken: u32| (!taken | 1 << (COLOURS - 1)).trailing_zeros();
        let mut longest = 0;
        in_blocks(piece.edges.len(), control, |block| {
            let mut marks = Table(&mut marks[..]);
            for edge in &piece.edges[block] {
                marks[edge.low][1] += 1;
                marks[edge.high] = [marks[edge.high][0] | 1 << colour(marks[edge.low][0]), marks[edge.high][1] + 1];
                longest = longest.max(edge.high - edge.low);
            }
        })?;
        let class = |&[taken, degree]: &[u32; 2]| colour(taken) as usize * DEGREES + (degree as usize).min(DEGREES - 1);
        let mut row = vec![0; piece.n];
        let mut chunks: Vec<Chunk> = Vec::with_capacity(piece.n / 7 + COLOURS);
        let mut pulse = control.pulse();
        for (marks, row) in marks.chunks(WINDOW).zip(row.chunks_mut(WINDOW)) {
            let mut next = [0u32; COLOURS * DEGREES];
            marks.iter().for_each(|mark| next[class(mark)] += 1);
            let mut total = (LANES * chunks.len()) as u32;
            for of_colour in next.chunks_mut(DEGREES) {
                of_colour.iter_mut().for_each(|next| total += std::mem::replace(next, total));
                total = total.next_multiple_of(LANES as u32);
            }
            chunks.resize(total as usize / LANES, Chunk::default());
            for (mark, row) in marks.iter().zip(row) {
                *row = next[class(mark)];
                next[class(mark)] += 1;
                let widest = &mut chunks[*row as usize / LANES].end;
                *widest = mark[1].max(*widest);
            }
            pulse.add(WINDOW)?;
        }
        let mut total = 0;
        for chunk in &mut chunks {
            chunk.start = total;
            total += chunk.end;
            chunk.end = total;
        }
        let reach = ((longest as usize).div_ceil(WINDOW) + 1) * (WINDOW + LANES * COLOURS);
        let columns = if reach < NEAR / 2 { Columns::Near(Vec::new()) } else { Columns::Far(Vec::new()) };
        let inverse = bytemuck::zeroed_vec(chunks.len());
        Ok(Self { row, columns, inverse, ground: Vec::new(), aggregate: vec![[DROPPED; LANES]; chunks.len()], chunks })
    }

    /// Takes the piece's weights and aggregates.
    pub fn fill(
        &mut self,
        piece: &Piece,
        around: &[Neighbourhood],
        aggregates: &Aggregates,
        control: &Control,
    ) -> Result<()> {
        with_columns!(&mut self.columns, columns => fill_columns(columns, &mut self.chunks, &self.row, piece, control))?;
        let diagonal = self.inverse.as_flattened_mut();
        let aggregate = self.aggregate.as_flattened_mut();
        for ((&row, around), &own) in self.row.iter().zip(around).zip(&aggregates.of) {
            diagonal[row as usize] = around.diagonal;
            aggregate[row as usize] = own;
        }
        for &(vertex, weight) in &piece.border {
            let row = self.row[vertex as usize] as usize;
            // Both ends of an edge between pieces move at once, and would overshoot (Baker and others, 2011).
            diagonal[row] += weight / 2.0;
            self.chunks[row / LANES].precedes = true;
        }
        diagonal.iter_mut().for_each(|entry| *entry = if *entry > 0.0 { entry.recip() } else { 0.0 });
        self.ground = bytemuck::zeroed_vec(if piece.ground.is_empty() { 0 } else { self.chunks.len() });
        self.row.iter().zip(&piece.ground).for_each(|(&row, &tie)| self.ground.as_flattened_mut()[row as usize] = tie);
        control.check()
    }

    /// A zero for each row.
    pub fn zeros(&self) -> Vec<Eight> {
        bytemuck::zeroed_vec(self.chunks.len())
    }

    /// The same, and as many more as the last chunk's places could tell apart.
    pub fn padded_zeros(&self) -> Vec<Eight> {
        bytemuck::zeroed_vec((u16::origin(self.chunks.len()) + NEAR) / LANES)
    }
}

/// Writes the weights, and the first time the places too. A row with fewer neighbours than its chunk has columns points to itself.
fn fill_columns<P: Place>(
    columns: &mut Vec<Column<P>>,
    chunks: &mut [Chunk],
    row: &[u32],
    piece: &Piece,
    control: &Control,
) -> Result<()> {
    let is_new = columns.is_empty();
    if is_new {
        // A hub's chunk has a column for each of its edges, so these may be more than the footprint allows for.
        reserve(columns, chunks.last().map_or(0, |chunk| chunk.end as usize))?;
        for (index, chunk) in chunks.iter().enumerate() {
            let places = eight(|lane| P::at(index * LANES + lane - P::origin(index)));
            columns.resize(chunk.end as usize, Column { places, weights: [0; LANES] });
        }
    }
    // For each vertex: its row, and its next column.
    let mut cursors: Vec<[u32; 2]> = row.iter().map(|&row| [row, chunks[row as usize / LANES].start]).collect();
    in_blocks(piece.edges.len(), control, |block| {
        let mut cursors = Table(&mut cursors[..]);
        let mut columns = Table(&mut columns[..]);
        for &Edge { low, high, weight } in &piece.edges[block] {
            let ends = [cursors[low], cursors[high]];
            cursors[low][1] += 1;
            cursors[high][1] += 1;
            for [[row, column], [other, _]] in [ends, [ends[1], ends[0]]] {
                let lane = row as usize % LANES;
                columns[column].weights[lane] = (weight.to_bits() >> 16) as u16;
                if is_new {
                    columns[column].places[lane] = P::at(other as usize - P::origin(row as usize / LANES));
                }
            }
        }
    })?;
    if is_new {
        in_vectors!(for (index, chunk) in chunks.iter_mut().enumerate() {
            let first = index * LANES - P::origin(index);
            let own = &columns[chunk.start as usize..chunk.end as usize];
            chunk.is_regular = own.iter().all(Column::is_run);
            for column in own {
                chunk.follows |= column.places.iter().fold(false, |any, place| any | (place.index() < first));
                chunk.precedes |= column.places.iter().fold(false, |any, place| any | (place.index() >= first + LANES));
            }
        });
    }
    Ok(())
}
