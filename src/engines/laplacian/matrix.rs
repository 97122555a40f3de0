//! From a Laplacian or SDDM matrix to the network that it describes.

use super::Renumbering;
use crate::base::control::Control;
use crate::graph::{ArcData, Graph};
use crate::numbers::FloatSlice;
use crate::{Result, refuse};

/// The edges of a matrix, each once, and each vertex's conductance to the ground.
#[derive(Default)]
pub struct Resistors {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub conductance: Vec<f64>,
    pub ground: Vec<f64>,
}

impl Resistors {
    /// Repeated entries add up. The matrix must be symmetric, with no positive entry off the diagonal
    /// and no negative row sum, up to round-off.
    pub fn from_matrix(
        n: usize,
        rows: Vec<u32>,
        cols: Vec<u32>,
        values: FloatSlice,
        control: &Control,
    ) -> Result<Self> {
        let FloatSlice { values, precision } = values;
        let pattern = Graph::new(Some(n), rows, cols, true, ArcData::default())?;
        let (rows, cols) = (pattern.tails(), pattern.heads());
        if values.len() != rows.len() {
            refuse!("the matrix has {} positions but {} values", rows.len(), values.len());
        }
        let (mut diagonal, mut terms, mut may_be_rounded) = (vec![0.0; n], vec![0u32; n], vec![false; n]);
        for ((&row, &col), &value) in rows.iter().zip(cols).zip(values) {
            if !value.is_finite() {
                refuse!("entry ({row}, {col}) of the matrix is {value}, but must be finite");
            }
            diagonal[row as usize] += if row == col { value } else { 0.0 };
            terms[row as usize] += u32::from(value != 0.0);
            may_be_rounded[row as usize] |= precision.may_be_rounded(value);
        }
        let (renumbering, topology) = Renumbering::new(n, rows, cols, control)?;
        let mut found = Self { ground: diagonal.clone(), ..Self::default() };
        for entries in (0..topology.ends().len()).map(|edge| renumbering.arcs(edge)) {
            let (row, col) = (rows[entries[0] as usize], cols[entries[0] as usize]);
            let sum = |row: u32| {
                entries
                    .iter()
                    .filter(|&&entry| rows[entry as usize] == row)
                    .map(|&entry| values[entry as usize])
                    .sum::<f64>()
                    + 0.0
            };
            let (value, mirrored) = (sum(row), sum(col));
            if (value - mirrored).abs() > precision.leeway(value).max(precision.leeway(mirrored)) {
                refuse!(
                    "the matrix is not symmetric: entry ({row}, {col}) is {value} but entry ({col}, {row}) is {mirrored}"
                );
            }
            if value > 0.0 {
                refuse!(
                    "entry ({row}, {col}) is {value}, but a Laplacian or SDDM matrix has no positive entry off its diagonal"
                );
            }
            found.ground[row as usize] += value;
            found.ground[col as usize] += mirrored;
            found.tails.push(row);
            found.heads.push(col);
            found.conductance.push(-value);
        }
        for (row, (sum, diagonal)) in found.ground.iter_mut().zip(diagonal).enumerate() {
            // A positive sum may be a real leak to the ground, so it gets no more than adding can explain.
            let share =
                if *sum > 0.0 { precision.round_off_in_adding(terms[row] as usize) } else { precision.sum_round_off() };
            if may_be_rounded[row] && sum.abs() <= share * diagonal {
                *sum = 0.0;
            } else if *sum < 0.0 {
                refuse!("row {row} sums to {sum}, but a Laplacian or SDDM matrix has no negative row sum");
            }
        }
        Ok(found)
    }
}
