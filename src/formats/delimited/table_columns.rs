//! Finds which columns of a labelled table hold its labels and its cells. Others are ids or remarks.

use super::sample::{self, SampleRow, is_value};
use super::{ends, names};

/// Whether the caller said that the file is a table. If not, a column of unknown words may be an end of an edge list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Stated,
    Guessed,
}

pub(super) struct TableColumns {
    pub label: usize,
    /// Choices are in order of rank, and other cells in the file's order.
    pub cells: Vec<usize>,
    /// How many columns the header has, with those that are not read.
    pub width: usize,
    /// Whether the cells were chosen for their ticks.
    pub has_ticks: bool,
    /// A column that is passed over, though its name does not say that it may be.
    pub doubtful: Option<usize>,
}

impl TableColumns {
    fn new(label: usize, cells: Vec<usize>, width: usize) -> Self {
        Self { label, cells, width, has_ticks: false, doubtful: None }
    }

    /// The columns of a header with two or more names such as `choice 1`.
    pub(super) fn of_choices(header: &[String]) -> Option<Self> {
        let rank = |column: usize| names::choice_rank(&header[column]);
        let (mut cells, others): (Vec<_>, Vec<_>) = (0..header.len()).partition(|&column| rank(column).is_some());
        cells.sort_by_key(|&column| rank(column));
        let label = *others.iter().find(|&&column| !names::is_bookkeeping(&header[column])).or(others.first())?;
        // `first` and `second` may also be the ends of an arc.
        let is_pair = cells.len() == 2 && cells.iter().all(|&column| names::words(&header[column]).len() == 1);
        let describes_arcs = names::is_edge_name(&header[label]) || header.iter().any(|name| names::is_amount(name));
        let names_ends = names::has_tail_and_head(header) || ends::has_sure_pair(header);
        (cells.len() >= 2 && !names_ends && !(is_pair && describes_arcs)).then(|| Self::new(label, cells, header.len()))
    }

    /// The columns of a table that is mostly ticks. One with a tick and other words stays, so that those are reported.
    fn of_ticks(header: &[String], rows: &[SampleRow], certainty: Certainty) -> Option<Self> {
        let column = |at: usize| rows.iter().filter_map(move |row| row.cells.get(at)).map(String::as_str);
        let filled = |at| column(at).filter(|cell| !names::is_missing(cell.as_bytes()));
        let ticks = |at| filled(at).filter(|cell| names::tick(cell.as_bytes()).is_some()).count();
        let is_remark = |at: usize| names::is_remark(&header[at]) || names::is_time_or_place(&header[at]);
        let is_cell = |at: usize| match filled(at).count() {
            0 => !names::is_remark(&header[at]),
            count => ticks(at) == count || at > 0 && ticks(at) > 0 && !names::is_remark(&header[at]),
        };
        let (cells, others): (Vec<_>, Vec<_>) = (0..header.len()).partition(|&at| is_cell(at));
        let is_aside = |at: usize| is_remark(at) || names::is_bookkeeping(&header[at]) && column(at).all(is_value);
        let label = *others.iter().find(|&&at| !is_aside(at)).or(others.first())?;
        let doubtful = others.iter().copied().find(|&at| at != label && !is_aside(at));
        let tick_count: usize = cells.iter().map(|&at| ticks(at)).sum();
        let cell_count: usize = cells.iter().map(|&at| filled(at).count()).sum();
        // Lists of choices may name the vertices x and y.
        let has = |word: &str| cells.iter().any(|&at| column(at).any(|cell| cell.eq_ignore_ascii_case(word)));
        let is_likely = cells.len() >= 2 && 2 * tick_count > cell_count && !(has("x") && has("y"));
        let is_plain = doubtful.is_none() && tick_count == cell_count;
        (is_likely && (is_plain || certainty == Certainty::Stated)).then(|| Self {
            has_ticks: true,
            doubtful,
            ..Self::new(label, cells, header.len())
        })
    }

    /// The labels come first, unless they follow row numbers or stand under the only empty name.
    pub(super) fn of_values(header: &[String], rows: &[SampleRow], certainty: Certainty) -> Self {
        if let Some(columns) = Self::of_ticks(header, rows, certainty) {
            return columns;
        }
        let width = header.len();
        let column = |at: usize| rows.iter().filter_map(move |row| row.cells.get(at)).map(String::as_str);
        let has_names =
            |at| column(at).next().is_some() && !column(at).any(is_value) && sample::are_distinct(column(at));
        let has_values = |at| column(at).all(is_value);
        let has_remarks = |at| {
            !has_values(at)
                && column(at).all(|cell| !cell.contains(char::is_numeric) && names::tick(cell.as_bytes()).is_none())
        };
        let (label, mut cells): (_, Vec<_>) = match (1..width).find(|&at| header[at].is_empty()) {
            Some(at) if has_names(at) && has_values(0) => (at, (0..width).filter(|&other| other != at).collect()),
            _ if width > 3 && names::is_bookkeeping(&header[0]) && has_names(1) => (1, (2..width).collect()),
            _ => (0, (1..width).collect()),
        };
        cells.retain(|&at| has_values(at) || !names::is_remark(&header[at]));
        while cells.last().is_some_and(|&last| has_remarks(last)) {
            cells.pop();
        }
        if cells.len() >= 2 && has_names(label) && cells.iter().all(|&at| has_values(at)) {
            return Self::new(label, cells, width);
        }
        Self::new(0, (1..width).collect(), width)
    }

    /// The columns to read in a row that fills so many. A list of choices may run on past its header.
    pub(super) fn within(&self, filled: usize) -> impl Iterator<Item = usize> {
        self.cells.iter().copied().chain(self.width..filled)
    }

    /// A row's label, and then its cells.
    pub(super) fn select(&self, row: &[String]) -> Vec<String> {
        let columns = [self.label].into_iter().chain(self.within(row.len()));
        let mut cells: Vec<_> = columns.map(|column| row.get(column)).collect();
        cells.truncate(cells.iter().rposition(Option::is_some).map_or(1, |last| last + 1));
        cells.into_iter().map(|cell| cell.cloned().unwrap_or_default()).collect()
    }
}
