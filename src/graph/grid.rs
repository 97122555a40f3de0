//! A network on the cells of an array, whose arcs are known by their offsets and never listed.

use std::ops::Range;

use super::{ArcData, Graph, MAX_ARCS, MAX_VERTICES};
use crate::base::control::{Control, Footprint, require_bytes};
use crate::numbers::values::{Entry, with_entries};
use crate::numbers::{Numbers, Precision, UNBOUNDED, Values};
use crate::{Result, refuse};

/// What a grid's arcs carry, with the defaults of [`ArcData`]. A column has one layer for each offset, and a layer has one
/// entry for all cells, or one for each: that of the arc from the cell to `cell + offset`.
#[derive(Clone, Debug, Default)]
pub struct GridData<'a> {
    /// The most that each arc may carry.
    pub capacity: Option<Vec<Values<'a>>>,
    /// The price of a unit of flow.
    pub cost: Option<Vec<Values<'a>>>,
    /// One over the resistance.
    pub conductance: Option<Vec<Values<'a>>>,
    /// The type that `capacity` came in.
    pub precision: Precision,
}

/// The capacities of the arcs along one offset. Where there is no arc, the entry is zero.
#[derive(Debug)]
pub(crate) struct Layer {
    /// From the number of a tail to that of its head.
    pub stride: isize,
    pub capacity: Values<'static>,
    /// The largest finite capacity, or a little more.
    pub largest: f64,
    pub has_unbounded: bool,
}

/// Cells are numbered in C order. Arcs go by offset and then by tail, without those that leave the grid or the mask.
#[derive(Debug)]
pub struct Grid {
    cells: Cells,
    directed: bool,
    layers: Vec<Layer>,
    has_capacity: bool,
    cost: Option<Vec<Values<'static>>>,
    conductance: Option<Vec<Values<'static>>>,
    precision: Precision,
}

/// Which arcs there are.
#[derive(Debug)]
pub(super) struct Cells {
    shape: Vec<usize>,
    offsets: Vec<Vec<i64>>,
    mask: Option<Vec<bool>>,
}

impl Grid {
    /// Cells where `mask` is false have no arcs. Entries that belong to no arc may hold anything.
    pub fn new(
        shape: Vec<usize>,
        offsets: Vec<Vec<i64>>,
        mask: Option<Vec<bool>>,
        directed: bool,
        data: GridData,
        control: &Control,
    ) -> Result<Self> {
        let cells = Cells::new(shape, offsets, mask)?;
        let (has_capacity, precision) = (data.capacity.is_some(), data.precision);
        let default = if data.cost.is_some() { Values::from(vec![UNBOUNDED]) } else { Values::from(vec![1]) };
        let capacity = data.capacity.unwrap_or_else(|| vec![default; cells.offsets.len()]);
        let zero_or_more = ("zero or more", 0.0..=f64::INFINITY);
        let prices = if directed {
            ("finite", f64::MIN..=f64::MAX)
        } else {
            ("finite, and on an edge zero or more", 0.0..=f64::MAX)
        };
        let copy = |column: Option<Vec<Values>>, name, rule| -> Result<_> {
            let layers = column.map(|column| cells.layers(&column, name, rule, control)).transpose()?;
            Ok(layers.map(|layers| layers.into_iter().map(|layer| layer.capacity).collect()))
        };
        let (cost, conductance) =
            (copy(data.cost, "cost", &prices)?, copy(data.conductance, "conductance", &zero_or_more)?);
        let layers = cells.layers(&capacity, "capacity", &zero_or_more, control)?;
        Ok(Self { cells, directed, layers, has_capacity, cost, conductance, precision })
    }

    /// The number of cells.
    pub fn n(&self) -> usize {
        self.cells.count()
    }

    /// The number of arcs.
    pub fn m(&self) -> usize {
        let count = |offset: &Vec<i64>| match self.cells.mask {
            None => self.cells.runs(offset).map(|run| run.len()).sum(),
            Some(_) => self.cells.tails(offset).count(),
        };
        self.cells.offsets.iter().map(count).sum()
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.cells.shape
    }

    /// The steps from a cell to its neighbours.
    pub fn offsets(&self) -> &[Vec<i64>] {
        &self.cells.offsets
    }

    /// Which cells have arcs, if not all.
    pub fn mask(&self) -> Option<&[bool]> {
        self.cells.mask.as_deref()
    }

    /// If not, each arc is an edge that may be used either way.
    pub fn directed(&self) -> bool {
        self.directed
    }

    /// The columns that were given, with an entry for every cell and zero where there is no arc.
    pub fn data(&self) -> GridData<'_> {
        fn borrowed<'a>(layer: &'a Values) -> Values<'a> {
            with_entries!(layer, entries => entries[..].into())
        }
        GridData {
            capacity: self.has_capacity.then(|| self.layers.iter().map(|layer| borrowed(&layer.capacity)).collect()),
            cost: self.cost.as_ref().map(|layers| layers.iter().map(borrowed).collect()),
            conductance: self.conductance.as_ref().map(|layers| layers.iter().map(borrowed).collect()),
            precision: self.precision,
        }
    }

    /// The same network with its arcs listed, as every function but [`grid_cut`](crate::grid_cut) takes it.
    pub fn to_graph(&self, control: &Control) -> Result<Graph> {
        let m = self.m();
        if m > MAX_ARCS {
            refuse!("the grid's {m} arcs are more than the limit of {MAX_ARCS}");
        }
        Footprint::PASS.require(0, m)?;
        let (mut tails, mut heads, mut spans) = (Vec::with_capacity(m), Vec::with_capacity(m), Vec::new());
        for (offset, layer) in self.cells.offsets.iter().zip(&self.layers) {
            let start = tails.len();
            self.cells.tails(offset).for_each(|tail| tails.push(tail as u32));
            heads.extend(tails[start..].iter().map(|tail| tail.wrapping_add(layer.stride as u32)));
            spans.push(start..tails.len());
            control.check()?;
        }
        let listed = |layers: Vec<Values>| {
            let mut numbers = match layers.iter().any(Values::are_floats) {
                true => Numbers::Floats(Vec::with_capacity(m)),
                false => Numbers::Ints(Vec::with_capacity(m)),
            };
            for (layer, span) in layers.iter().zip(&spans) {
                let cells = tails[span.clone()].iter().map(|&tail| tail as usize);
                with_entries!(layer, entries => match &mut numbers {
                    Numbers::Floats(floats) => floats.extend(cells.map(|cell| entries[cell].float())),
                    Numbers::Ints(ints) => ints.extend(cells.map(|cell| entries[cell].whole())),
                });
            }
            numbers
        };
        let GridData { capacity, cost, conductance, precision } = self.data();
        let [capacity, cost, conductance] = [capacity, cost, conductance].map(|column| column.map(listed));
        let data = ArcData { capacity, cost, conductance, precision, lower: None };
        Graph::new(Some(self.n()), tails, heads, self.directed, data)
    }

    pub(crate) fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// A cell as its coordinates, for a message.
    pub(crate) fn name_of(&self, cell: usize) -> String {
        self.cells.name_of(cell)
    }
}

/// What entries must be, in words and as a range.
type EntryRule = (&'static str, std::ops::RangeInclusive<f64>);

impl Cells {
    pub(super) fn new(shape: Vec<usize>, offsets: Vec<Vec<i64>>, mask: Option<Vec<bool>>) -> Result<Self> {
        if shape.is_empty() {
            refuse!("shape is empty, but needs at least one axis");
        }
        if shape.iter().fold(1usize, |count, &side| count.saturating_mul(side.max(1))) > MAX_VERTICES {
            refuse!("shape {shape:?} has more cells than the limit of {MAX_VERTICES}");
        }
        for (index, offset) in offsets.iter().enumerate() {
            if offset.len() != shape.len() {
                refuse!("offsets[{index}] is {offset:?}, but needs one step for each of the {} axes", shape.len());
            }
            if offset.iter().all(|&step| step == 0) {
                refuse!("offsets[{index}] is {offset:?}, which would join each cell to itself");
            }
        }
        let cells = Self { shape, offsets, mask };
        if let Some(mask) = cells.mask.as_ref().filter(|mask| mask.len() != cells.count()) {
            refuse!("mask has {} entries, but needs {}", mask.len(), cells.count());
        }
        Ok(cells)
    }

    pub(super) fn count(&self) -> usize {
        self.shape.iter().product()
    }

    fn fits(&self, offset: &[i64]) -> bool {
        offset.iter().zip(&self.shape).all(|(step, &side)| step.unsigned_abs() < side as u64)
    }

    /// Zero if the offset leads out of the grid from every cell.
    pub(super) fn stride(&self, offset: &[i64]) -> isize {
        let steps = offset.iter().zip(&self.shape).filter(|_| self.fits(offset));
        steps.fold(0, |stride, (&step, &side)| stride * side as isize + step as isize)
    }

    /// The cells from which `offset` stays in the grid, in ascending runs.
    fn runs<'a>(&'a self, offset: &'a [i64]) -> impl Iterator<Item = Range<usize>> + 'a {
        let axis = offset.iter().rposition(|&step| step != 0).expect("no offset is zero");
        let (side, step, inner) = (self.shape[axis], offset[axis], self.shape[axis + 1..].iter().product::<usize>());
        let rows = if self.fits(offset) { self.shape[..axis].iter().product() } else { 0 };
        let stays = move |&row: &usize| {
            let mut rest = row;
            self.shape[..axis].iter().zip(offset).rev().all(|(&side, &step)| {
                let at = rest % side;
                rest /= side;
                at.checked_add_signed(step as isize).is_some_and(|to| to < side)
            })
        };
        let cut = move |step: i64| step.max(0) as usize;
        (0..rows)
            .filter(stays)
            .map(move |row| (row * side + cut(-step)) * inner..((row + 1) * side - cut(step)) * inner)
    }

    fn tails<'a>(&'a self, offset: &'a [i64]) -> impl Iterator<Item = usize> + 'a {
        let (stride, mask) = (self.stride(offset), self.mask.as_deref());
        let is_open = move |&cell: &usize| mask.is_none_or(|mask| mask[cell] & mask[cell.wrapping_add_signed(stride)]);
        self.runs(offset).flatten().filter(is_open)
    }

    pub(super) fn name_of(&self, mut cell: usize) -> String {
        let mut coordinates = Vec::new();
        for &side in self.shape.iter().rev() {
            coordinates.insert(0, (cell % side).to_string());
            cell /= side;
        }
        coordinates.join(", ")
    }

    fn layers(&self, column: &[Values], name: &str, rule: &EntryRule, control: &Control) -> Result<Vec<Layer>> {
        let (n, count) = (self.count(), self.offsets.len());
        if column.len() != count {
            refuse!("{name} has {} entries, but needs one for each of the {count} offsets", column.len());
        }
        if let Some(index) = column.iter().position(|layer| layer.len() != n && layer.len() != 1) {
            refuse!("{name}[{index}] has {} entries, but needs {n}", column[index].len());
        }
        require_bytes(size_of::<f64>().saturating_mul(n).saturating_mul(count))?;
        let control = control.with_default_threads((control.parts(n * count / 8) == 1).then_some(1));
        let copy = |_: &mut (), index: usize| {
            control.check()?;
            with_entries!(&column[index], entries => self.layer(entries, index, name, rule))
        };
        control.share_out(0..count, || (), copy)
    }

    fn layer<T: Entry>(&self, given: &[T], index: usize, name: &str, (wanted, range): &EntryRule) -> Result<Layer>
    where
        Values<'static>: From<Vec<T>>,
    {
        let offset = &self.offsets[index];
        let (stride, mut kept) = (self.stride(offset), vec![T::default(); self.count()]);
        let (mut least, mut largest, mut has_unbounded, mut has_nan) = (T::default(), T::default(), false, false);
        for run in self.runs(offset) {
            let kept = &mut kept[run.clone()];
            if let &[only] = given {
                kept.fill(only)
            } else {
                kept.copy_from_slice(&given[run.clone()])
            }
            if let Some(mask) = &self.mask {
                let ends = mask[run.clone()].iter().zip(&mask[run.start.wrapping_add_signed(stride)..]);
                kept.iter_mut()
                    .zip(ends)
                    .filter(|(_, (tail, head))| !(*tail & *head))
                    .for_each(|(x, _)| *x = T::default());
            }
            for &entry in &*kept {
                has_unbounded |= entry.is_unbounded();
                has_nan |= entry.partial_cmp(&entry).is_none();
                least = if entry < least { entry } else { least };
                largest = if entry > largest && !entry.is_unbounded() { entry } else { largest };
            }
        }
        if has_nan || !range.contains(&least.float()) || has_unbounded && !range.contains(&f64::INFINITY) {
            let cell = kept.iter().position(|entry| !range.contains(&entry.float())).expect("one was seen");
            refuse!("{name}[{index}][{}] is {:?}, but must be {wanted}", self.name_of(cell), kept[cell]);
        }
        let largest = if largest.float() > 9e15 { largest.float().next_up().min(f64::MAX) } else { largest.float() };
        Ok(Layer { stride, capacity: kept.into(), largest, has_unbounded })
    }
}
