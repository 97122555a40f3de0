//! Grids with any number of axes: finding one among a graph's edges, whatever its numbering, and going to a coarser one and back.

use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::groups::Groups;
use crate::engines::laplacian::Topology;

const UNPLACED: u32 = u32::MAX;

/// Cells in C order, each joined to the next along each axis. A step costs the distance between their places.
pub struct Lattice {
    /// For each axis, the ascending places of its cells.
    places: Vec<Vec<f64>>,
}

/// A flow and its potentials, with an entry for each cell.
pub struct Field {
    pub potentials: Vec<f64>,
    /// For each axis, the flow to the next cell.
    pub flows: Vec<Vec<f64>>,
}

/// One entry of a finer axis, as a weighted sum of two entries of the coarser.
type Blend = [(usize, f64); 2];

impl Lattice {
    /// The lattice and each vertex's cell, if the edges make one whose `cost` depends only on the axis. O(m) for few axes.
    pub fn recognise(topology: &Topology, cost: &[f64], control: &Control) -> Result<Option<(Self, Vec<u32>)>> {
        let (n, ends) = (topology.n(), topology.ends());
        let end = |side: usize| ends[side / 2][side % 2];
        let neighbours = Groups::new(n, 2 * ends.len(), end, |side| end(side ^ 1), control)?;
        let Some(axes) = axes(&neighbours, n) else { return Ok(None) };
        let Some(cells) = cells(&neighbours, &axes, control)? else { return Ok(None) };
        let mut lattice = Self { places: axes.iter().map(|axis| vec![0.0; axis.len()]).collect() };
        let strides = lattice.strides();
        let mut spacing = vec![None; axes.len()];
        let mut pulse = control.pulse();
        for (&[low, high], &cost) in ends.iter().zip(cost) {
            let stride = cells[low as usize].abs_diff(cells[high as usize]) as usize;
            let axis = strides.iter().position(|&own| own == stride);
            if axis.is_none_or(|axis| *spacing[axis].get_or_insert(cost) != cost) {
                return Ok(None);
            }
            pulse.add(1)?;
        }
        for (places, spacing) in lattice.places.iter_mut().zip(spacing) {
            places.iter_mut().zip(0..).for_each(|(place, step)| *place = f64::from(step) * spacing.unwrap_or(0.0));
        }
        let edges: usize = axes.iter().map(|axis| n - n / axis.len()).sum();
        Ok((edges == ends.len()).then_some((lattice, cells)))
    }

    pub fn n(&self) -> usize {
        self.places.iter().map(Vec::len).product()
    }

    fn shape(&self) -> Vec<usize> {
        self.places.iter().map(Vec::len).collect()
    }

    pub fn strides(&self) -> Vec<usize> {
        (1..=self.places.len()).map(|next| self.places[next..].iter().map(Vec::len).product()).collect()
    }

    /// The axis along which two neighbouring cells lie, given the `strides`. An axis of one cell has the stride of the one before.
    #[inline]
    pub fn axis_between(strides: &[usize], [from, to]: [u32; 2]) -> usize {
        strides.iter().position(|&stride| stride == from.abs_diff(to) as usize).expect("they are neighbours")
    }

    /// Each edge's lower cell, its higher cell and its cost.
    pub fn edges(&self) -> (Vec<u32>, Vec<u32>, Vec<f64>) {
        let most = self.n() * self.places.len();
        let mut edges = (Vec::with_capacity(most), Vec::with_capacity(most), Vec::with_capacity(most));
        for (places, stride) in self.places.iter().zip(self.strides()) {
            for start in (0..self.n()).step_by(stride * places.len()) {
                for (step, ends) in places.windows(2).enumerate() {
                    let cells = start + step * stride..start + (step + 1) * stride;
                    edges.extend(cells.map(|cell| (cell as u32, (cell + stride) as u32, ends[1] - ends[0])));
                }
            }
        }
        edges
    }

    /// The lattice of blocks, two cells long on each axis, and the sums of `supply` over them. The distances between the
    /// blocks' centres are exact: an error of a tenth in them loses all that a coarse start gains.
    pub fn coarsened(&self, supply: &[f64], control: &Control) -> (Self, Vec<f64>) {
        let centres =
            |places: &Vec<f64>| places.chunks(2).map(|own| own.iter().sum::<f64>() / own.len() as f64).collect();
        let sums = |axis: usize| {
            let side = self.places[axis].len();
            let sum = |first: usize| [(first, 1.0), ((first + 1).min(side - 1), f64::from(first + 1 < side))];
            (0..side).step_by(2).map(sum).collect()
        };
        (Self { places: self.places.iter().map(centres).collect() }, blend(supply, self.shape(), sums, control))
    }

    /// Interpolates a `field` of the lattice that [`Lattice::coarsened`] gave.
    pub fn refine(&self, coarse: &Self, field: Field, control: &Control) -> Field {
        let between = |axis: usize| -> Vec<Blend> {
            let centres = &coarse.places[axis];
            let blend = |(cell, &place): (usize, &f64)| {
                let [before, after] = [cell.saturating_sub(1) / 2, cell.div_ceil(2).min(centres.len() - 1)];
                let share =
                    if before < after { (place - centres[before]) / (centres[after] - centres[before]) } else { 0.0 };
                [(before, 1.0 - share), (after, share)]
            };
            self.places[axis].iter().enumerate().map(blend).collect()
        };
        // Beside its own axis a flow is shared among the cells of a block.
        let shared = |axis: usize| {
            let width = |block: usize| (self.places[axis].len() - 2 * block).min(2) as f64;
            between(axis).into_iter().map(|blend| blend.map(|(block, share)| (block, share / width(block)))).collect()
        };
        // Along it, the flow within a block is the mean of those into it and out of it.
        let onwards = |axis: usize| {
            let blend = |cell: usize| [(cell.saturating_sub(1) / 2, 0.5 * f64::from(cell > 0)), (cell / 2, 0.5)];
            (0..self.places[axis].len()).map(blend).collect()
        };
        let flow = |(own, flow): (usize, Vec<f64>)| {
            blend(&flow, coarse.shape(), |axis| if axis == own { onwards(axis) } else { shared(axis) }, control)
        };
        let potentials = blend(&field.potentials, coarse.shape(), between, control);
        Field { potentials, flows: field.flows.into_iter().enumerate().map(flow).collect() }
    }
}

/// Resizes an array along each axis in turn.
fn blend(given: &[f64], mut shape: Vec<usize>, blends: impl Fn(usize) -> Vec<Blend>, control: &Control) -> Vec<f64> {
    let mut latest: Option<Vec<f64>> = None;
    for axis in (0..shape.len()).rev() {
        let values = latest.as_deref().unwrap_or(given);
        let blends = blends(axis);
        let side = std::mem::replace(&mut shape[axis], blends.len());
        let inner: usize = shape[axis + 1..].iter().product();
        let mut resized = vec![0.0; shape.iter().product()];
        let whole_lines = |range: &std::ops::Range<usize>| range.start / inner * inner..range.end / inner * inner;
        let ranges: Vec<_> = control.ranges(resized.len()).iter().map(whole_lines).collect();
        control.map(split_mut(&mut resized, &ranges).into_iter().zip(&ranges), |(part, range)| {
            let mut outer = range.start / inner / blends.len();
            let mut step = range.start / inner % blends.len();
            for line in part.chunks_mut(inner) {
                let [first, second] = blends[step].map(|(at, share)| (&values[(outer * side + at) * inner..], share));
                for ((entry, a), b) in line.iter_mut().zip(first.0).zip(second.0) {
                    *entry = first.1 * a + second.1 * b;
                }
                step += 1;
                if step == blends.len() {
                    (outer, step) = (outer + 1, 0);
                }
            }
        });
        latest = Some(resized);
    }
    latest.expect("there is an axis")
}

/// The fourth corner of a square, opposite `corner` and next to both its `sides`.
#[inline]
fn opposite(neighbours: &Groups<u32>, corner: u32, sides: [u32; 2]) -> Option<u32> {
    let others = neighbours.of(sides[1]);
    neighbours.of(sides[0]).iter().copied().find(|&vertex| vertex != corner && others.contains(&vertex))
}

/// The vertices along each axis from a corner, the longest axis first. An axis goes on by the step that makes no square with the last.
fn axes(neighbours: &Groups<u32>, n: usize) -> Option<Vec<Vec<u32>>> {
    let degree = |vertex: &u32| neighbours.of(*vertex).len();
    let corner = (0..n as u32).min_by_key(degree)?;
    if degree(&corner) > n.ilog2() as usize || (0..n as u32).any(|vertex| degree(&vertex) > 2 * degree(&corner)) {
        return None;
    }
    let mut axes = Vec::new();
    let mut count = 1;
    for &second in neighbours.of(corner) {
        let mut axis = vec![corner, second];
        while let [.., before, last] = axis[..] {
            let is_ahead = |&next: &u32| next != before && opposite(neighbours, last, [before, next]).is_none();
            let Some(next) = neighbours.of(last).iter().copied().find(is_ahead) else { break };
            axis.push(next);
            if count * axis.len() > n {
                return None;
            }
        }
        count *= axis.len();
        axes.push(axis);
    }
    axes.sort_by_key(|axis| std::cmp::Reverse(axis.len()));
    (count == n).then_some(axes)
}

/// Each vertex's cell, found by completing squares from the `axes`, unless that fails or finds a vertex twice.
fn cells(neighbours: &Groups<u32>, axes: &[Vec<u32>], control: &Control) -> Result<Option<Vec<u32>>> {
    let n = neighbours.first.len() - 1;
    let mut vertices = Vec::with_capacity(n);
    vertices.push(axes[0][0]);
    // For each cell of a layer but the first, a neighbour in that layer which comes before it.
    let mut earlier = vec![0];
    let mut pulse = control.pulse();
    for (turn, axis) in axes.iter().rev().enumerate() {
        let layer = vertices.len();
        for &first in &axis[1..] {
            let start = vertices.len();
            vertices.push(first);
            for cell in 1..layer {
                let sides = [vertices[start - layer + cell], vertices[start + earlier[cell]]];
                let Some(next) = opposite(neighbours, vertices[start - layer + earlier[cell]], sides) else {
                    return Ok(None);
                };
                vertices.push(next);
                pulse.add(8)?;
            }
        }
        if turn + 1 < axes.len() {
            earlier.extend(0..vertices.len() - layer);
        }
    }
    let mut cells = vec![UNPLACED; n];
    vertices.into_iter().zip(0..).for_each(|(vertex, cell)| cells[vertex as usize] = cell);
    Ok((!cells.contains(&UNPLACED)).then_some(cells))
}
