//! Pricing on a lattice in linear time. The distance is a sum over the axes, so the cheapest column of every
//! row comes from one lower envelope for each line, of parabolas or of cones (Felzenszwalb and Huttenlocher, 2012).

use super::Pair;
use crate::Result;
use crate::base::control::Control;
use crate::graph::costs::Lattice;
use crate::graph::{Metric, PairCosts};

/// For each row, the least of `cost + col_potentials`, and the column that has it.
pub fn nearest(
    lattice: &Lattice,
    metric: Metric,
    col_potentials: &[f64],
    control: &Control,
) -> Result<(Vec<f64>, Vec<u32>)> {
    let (mut values, mut cols) = (col_potentials.to_vec(), Vec::from_iter(0..col_potentials.len() as u32));
    let (mut envelope, mut pulse) = (Vec::<(usize, f64)>::new(), control.pulse());
    // Each pass takes the last axis from the columns' places to the rows', and makes it the first.
    for (targets, places) in lattice.axes[0].iter().zip(&lattice.axes[1]).rev() {
        let lines = values.len() / places.len().max(1);
        let (mut next_values, mut next_cols) =
            (vec![f64::INFINITY; lines * targets.len()], vec![0; lines * targets.len()]);
        for (line, (values, cols)) in
            values.chunks(places.len().max(1)).zip(cols.chunks(places.len().max(1))).enumerate()
        {
            pulse.add(8 * places.len())?;
            match metric {
                Metric::CityBlock => lowest_cones(places, values, &mut envelope),
                _ => lowest_parabolas(places, values, &mut envelope),
            }
            let mut piece = 0;
            for (index, &target) in targets.iter().enumerate().filter(|_| !envelope.is_empty()) {
                let height =
                    |piece: usize| metric.along_axis(target - places[envelope[piece].0]) + values[envelope[piece].0];
                while piece + 1 < envelope.len() && height(piece + 1) <= height(piece) {
                    piece += 1;
                }
                (next_values[index * lines + line], next_cols[index * lines + line]) =
                    (height(piece), cols[envelope[piece].0]);
            }
        }
        (values, cols) = (next_values, next_cols);
    }
    Ok((values, cols))
}

/// The parabolas that are lowest somewhere, each with the point from which it is.
fn lowest_parabolas(places: &[f64], values: &[f64], envelope: &mut Vec<(usize, f64)>) {
    envelope.clear();
    for index in (0..places.len()).filter(|&index| values[index].is_finite()) {
        let mut start = f64::NEG_INFINITY;
        while let Some(&(last, last_start)) = envelope.last() {
            start = (values[index] - values[last]) / (places[index] - places[last]) + (places[index] + places[last]);
            if start > last_start {
                break;
            }
            envelope.pop();
        }
        envelope.push((index, start));
    }
}

/// The cones that are lowest at their own place.
fn lowest_cones(places: &[f64], values: &[f64], envelope: &mut Vec<(usize, f64)>) {
    envelope.clear();
    for index in (0..places.len()).filter(|&index| values[index].is_finite()) {
        let gap = |other: usize| places[index] - places[other];
        while envelope.pop_if(|(last, _)| values[index] + gap(*last) <= values[*last]).is_some() {}
        if envelope.last().is_none_or(|&(last, _)| values[index] < values[last] + gap(last)) {
            envelope.push((index, places[index]));
        }
    }
}

/// The cheapest pair of each row and of each column, and the pairs with the neighbours of its other end.
pub fn cheapest_pairs(
    costs: &PairCosts,
    lattice: &Lattice,
    metric: Metric,
    potentials: [&[f64]; 2],
    control: &Control,
) -> Result<Vec<Pair>> {
    let side = |side: usize| -> Result<Vec<Pair>> {
        let (_, partners) = match side {
            0 => nearest(lattice, metric, potentials[1], control)?,
            _ => nearest(
                &lattice.transposed(),
                metric,
                &Vec::from_iter(potentials[0].iter().map(|potential| -potential)),
                control,
            )?,
        };
        let strides = (0..lattice.dimensions()).map(|axis| lattice.stride(1 - side, axis));
        let steps: Vec<usize> = strides.flat_map(|stride| [stride, stride.wrapping_neg()]).chain([0]).collect();
        let (mut pairs, mut pulse) = (Vec::with_capacity(steps.len() * partners.len()), control.pulse());
        for (own, &partner) in partners.iter().enumerate().filter(|&(own, _)| potentials[side][own].is_finite()) {
            pulse.add(8 * steps.len())?;
            // A step past an edge lands on some far cell, which does no harm.
            for other in steps.iter().map(|&step| (partner as usize).wrapping_add(step)) {
                if potentials[1 - side].get(other).is_some_and(|potential| potential.is_finite()) {
                    let (row, col) = if side == 0 { (own, other) } else { (other, own) };
                    pairs.push(Pair { row: row as u32, col: col as u32, cost: costs.at(row, col) });
                }
            }
        }
        Ok(pairs)
    };
    let (by_row, by_col) = control.both(8 * potentials[0].len(), || side(0), || side(1));
    Ok([by_row?, by_col?].concat())
}
