//! The numbers of the factor (Duff and Reid, 1983). Each front gathers its edges and what its children left, eliminates
//! its own vertices, and leaves the conductances among the others on a stack.

use std::ops::Range;

use super::ExactFactor;
use super::dense::DenseFront;
use super::pattern::{Front, NO_FRONT, Pattern, packed};
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::processor::vectorised;

/// One thread's buffers.
#[derive(Default)]
pub struct Workspace {
    front: DenseFront,
    /// What the fronts in `waiting` left, each below its diagonal by columns.
    stack: Vec<f64>,
    /// Fronts whose parents are still to come, and where each starts on the stack.
    waiting: Vec<(u32, usize)>,
}

/// What a front of some part left for its parent in the top.
type Handed<'a> = (&'a Front, &'a [f64]);

#[derive(Clone, Copy)]
struct Matrix<'a> {
    pattern: &'a Pattern,
    conductance: &'a [f64],
    ground: &'a [f64],
}

impl ExactFactor {
    /// Factors the matrix with these conductances of edges and ties to the ground.
    pub fn factor(&mut self, conductance: &[f64], ground: &[f64], control: &Control) -> Result<()> {
        let (pattern, threads) = (&self.pattern, self.pattern.parts.len() - 1);
        if self.values.len() != pattern.entries() {
            self.values = vec![0.0; pattern.entries()];
        }
        self.workspaces.resize_with(threads + 1, Workspace::default);
        let start = |front: usize| pattern.fronts.get(front).map_or(pattern.entries(), |front| front.values);
        let spans: Vec<_> = pattern.parts.iter().map(|fronts| start(fronts.start)..start(fronts.end)).collect();
        let (matrix, mut values) = (Matrix { pattern, conductance, ground }, split_mut(&mut self.values, &spans));
        let (parts, top) = self.workspaces.split_at_mut(threads);
        control.try_each(parts.iter_mut().zip(&mut values).zip(&pattern.parts), |((workspace, values), fronts)| {
            workspace.eliminate(matrix, fronts.clone(), &[], values, 1, control)
        })?;
        let mut handed: Vec<Handed> = Vec::new();
        for part in parts.iter() {
            handed.extend(
                part.waiting.iter().map(|&(front, start)| (&pattern.fronts[front as usize], &part.stack[start..])),
            );
        }
        handed.sort_by_key(|(child, _)| child.parent);
        top[0].eliminate(matrix, pattern.parts[threads].clone(), &handed, values[threads], threads, control)
    }
}

impl Workspace {
    fn eliminate(
        &mut self,
        matrix: Matrix,
        numbers: Range<usize>,
        mut handed: &[Handed],
        mut values: &mut [f64],
        threads: usize,
        control: &Control,
    ) -> Result<()> {
        let (pattern, mut pulse) = (matrix.pattern, control.pulse());
        self.stack.clear();
        self.waiting.clear();
        vectorised(
            #[inline(always)]
            || {
                for number in numbers {
                    let front = &pattern.fronts[number];
                    self.load(matrix, front);
                    let is_child = |child: u32| pattern.fronts[child as usize].parent as usize == number;
                    while let Some((child, start)) = self.waiting.pop_if(|(child, _)| is_child(*child)) {
                        inherit(&mut self.front, pattern, &pattern.fronts[child as usize], &self.stack[start..]);
                        self.stack.truncate(start);
                    }
                    while let [(child, left), later @ ..] = handed
                        && child.parent as usize == number
                    {
                        inherit(&mut self.front, pattern, child, left);
                        handed = later;
                    }
                    if !pattern.keeps_last || number + 1 < pattern.fronts.len() {
                        self.front.eliminate(front.width as usize, threads, control)?;
                    }
                    let own = values.split_off_mut(..front.entries()).expect("the fronts add up to their part");
                    self.unload(number as u32, front, own);
                    pulse.add(front.height() * front.height())?;
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn load(&mut self, matrix: Matrix, front: &Front) {
        self.front.clear(front.height());
        for landing in &matrix.pattern.edges[front.edges[0] as usize..front.edges[1] as usize] {
            self.front.column(landing.column.into())[usize::from(landing.row)] =
                matrix.conductance[landing.edge as usize];
        }
        for (column, &vertex) in matrix.pattern.vertices[front.places()].iter().enumerate() {
            self.front.column(column)[front.height() - 1] = matrix.ground[vertex as usize];
        }
    }

    #[inline(always)]
    fn unload(&mut self, number: u32, front: &Front, values: &mut [f64]) {
        let (width, height) = (front.width as usize, front.height());
        for column in 0..width {
            values[packed(height, column)..][..height - column].copy_from_slice(&self.front.column(column)[column..]);
        }
        if front.parent != NO_FRONT {
            self.waiting.push((number, self.stack.len()));
            for column in width..height - 1 {
                self.stack.extend_from_slice(&self.front.column(column)[column + 1..]);
            }
        }
    }
}

/// Adds what `child` left.
#[inline(always)]
fn inherit(front: &mut DenseFront, pattern: &Pattern, child: &Front, mut left: &[f64]) {
    let mut landings = &pattern.landings[child.later_rows()];
    while let [column, rows @ ..] = landings {
        let (column, (own, later)) = (front.column(usize::from(*column)), left.split_at(rows.len() + 1));
        for (&row, entry) in rows.iter().zip(own) {
            column[usize::from(row)] += entry;
        }
        column[column.len() - 1] += own[rows.len()];
        (landings, left) = (rows, later);
    }
}
