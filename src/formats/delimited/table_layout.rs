//! Finds the header of a labelled table and what its cells hold, and tells such a table from an edge list.

use std::collections::HashSet;

use super::comments::RowFinder;
use super::konect::konect_kind;
use super::names::is_gap;
use super::sample::{self, SampleRow, SampleSplits, is_value};
use super::table_columns::{Certainty, TableColumns};
use super::{ends, names};
use crate::formats::cells::CellSeparator;
use crate::formats::lines::FileStart;
use crate::formats::number::{ParsedNumber, is_number};
use crate::formats::{ColumnChoice, ReadOptions, shown};
use crate::{Remark, Result, refuse};

/// What the cells to the right of a row's label hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TableCells {
    /// The value of the edge to the cell's column.
    Numbers,
    /// A mark such as `x` or `TRUE` where there is an edge.
    Ticks,
    /// The labels of the row's neighbours, the favourite first.
    Choices,
}

pub(super) struct TableLayout {
    pub separator: CellSeparator,
    pub holds: TableCells,
    pub columns: TableColumns,
    /// Whether the header has names such as `choice 1`.
    ranked: bool,
    /// Whether every row has one cell more than the header, though an empty one.
    may_lack_corner: bool,
    unread_warning: Option<Remark>,
    /// The cells of the header, from the corner to the last label. Lists of choices may have no header.
    pub header: Vec<String>,
    pub header_line: u64,
    /// Lines before this one are title and header.
    pub first_row: u64,
    /// The sampled rows below the header, and whether they are all the file's rows.
    rows: Vec<SampleRow>,
    complete: bool,
}

/// What a file is, as far as its sample shows.
enum TableVerdict {
    Table,
    EdgeList,
    /// It could be a table, but it has the names or the shape of an edge list.
    LikelyEdgeList,
    Unclear,
}

impl TableLayout {
    /// The layout of a file that the caller says is a table.
    pub(super) fn require(splits: &SampleSplits, start: &FileStart, warnings: &mut Vec<Remark>) -> Result<Self> {
        let Some(mut layout) = Self::find(splits, start, Certainty::Stated) else {
            return Err(sample::nothing_found(start, "a row's label and its cells"));
        };
        let (corner, line) = (&layout.header[0], layout.header_line);
        if layout.holds == TableCells::Choices {
            warnings.extend(layout.doubt_about_choices()?);
            let is_choice = |cell: &String| !cell.is_empty() && layout.body().any(|other| other == cell);
            if layout.header[1..].iter().any(is_choice) {
                (layout.header, layout.first_row) = (Vec::new(), line);
            }
        } else if is_number(corner.as_bytes()) {
            refuse!("line {line}: a table starts with the labels of its columns, after a corner that is no number");
        }
        warnings.extend(layout.doubts());
        Ok(layout)
    }

    /// Under a name, a first column of numbers in no order may hold values like the others.
    fn doubt_about_labels(&self) -> Option<Remark> {
        let numbered_rows = self.labels_of_rows().all(|label| is_number(label.as_bytes()));
        let corner = self.header.first().filter(|corner| !names::is_bookkeeping(corner))?;
        let ascend = || self.labels_of_rows().map(|label| (label.len(), label)).is_sorted();
        let names_vertices = || names::is_kind_of_vertex(corner) || names::is_identifier(corner);
        let could_be_labels =
            || sample::counts_up(self.labels_of_rows()) || ascend() && (self.has_same_labels() || names_vertices());
        let cause = "the numbers in the first column are read as the labels of the rows, not as values";
        (self.holds == TableCells::Numbers && numbered_rows && !could_be_labels())
            .then(|| Remark::advising(cause, "if the rows have no labels, put a column of them first"))
    }

    /// What may be misread, whether the table was stated or detected.
    fn doubts(&mut self) -> impl Iterator<Item = Remark> {
        let line = self.header_line;
        let has_numbered_header = self.holds != TableCells::Choices && self.has_numbered_columns();
        let about_header = (has_numbered_header && !self.has_usual_numbers_for_columns())
            .then(|| format!("the numbers on line {line} are read as the labels of the columns, not as a row").into());
        let about_corner = (self.holds == TableCells::Numbers && self.may_lack_corner).then(|| {
            let cause =
                format!("line {line} is a cell shorter than the rows, and its first name is read as the corner");
            Remark::advising(cause, "if that names a column, put a separator before it")
        });
        [self.unread_warning.take(), about_header, about_corner, self.doubt_about_labels()].into_iter().flatten()
    }

    /// Costs with many blanks have as many words as numbers if their labels do not come first, and so look like choices.
    fn doubt_about_choices(&self) -> Result<Option<Remark>> {
        let has_values = |at: &usize| self.column(*at).all(is_value);
        let has_numbers = |at: &usize| self.column(*at).any(|cell| is_number(cell.as_bytes()));
        let (of_values, of_words): (Vec<_>, Vec<_>) = (1..self.header.len()).partition(has_values);
        let name = |at: usize| shown(self.header[at].as_bytes());
        let lacks_label = self.labels_of_rows().any(|label| is_gap(label.as_bytes()));
        let of_numbers = of_values.into_iter().find(has_numbers);
        if self.ranked || of_words.is_empty() {
            return Ok(None);
        }
        const ADVICE: &str = "put the labels of the rows first, or give columns of choices names such as \"choice 1\"";
        if let [labels] = of_words[..]
            && has_values(&0)
            && (lacks_label || of_numbers.is_some())
        {
            let line = self.header_line;
            refuse!("line {line}: the column {} holds words, and the others numbers", name(labels); ADVICE);
        }
        let cause =
            |at| format!("the numbers in the column {} are read as choices, like the words beside them", name(at));
        Ok(of_numbers.map(|at| Remark::advising(cause(at), ADVICE)))
    }

    /// The layout of a file that is plainly a table, or `None` for an edge list.
    pub(super) fn detect(
        splits: &SampleSplits,
        start: &FileStart,
        options: &ReadOptions,
        warnings: &mut Vec<Remark>,
    ) -> Result<Option<Self>> {
        let is_for_edge_list = |choice: &ColumnChoice| match choice {
            ColumnChoice::Name(name) => !names::same(name, "value"),
            ColumnChoice::Position(_) => true,
            ColumnChoice::Absent => false,
        };
        if options.columns.iter().any(|(_, choice)| is_for_edge_list(choice)) || konect_kind(start).is_some() {
            return Ok(None);
        }
        let Some(mut layout) = Self::find(splits, start, Certainty::Guessed) else { return Ok(None) };
        const ADVICE: &str = "give {table} for a labelled table, or the tail and the head with {columns}";
        match layout.verdict(options) {
            TableVerdict::Table => {
                warnings.extend(layout.doubts());
                return Ok(Some(layout));
            }
            TableVerdict::EdgeList => {}
            TableVerdict::LikelyEdgeList => warnings.push(Remark::advising("the file is read as an edge list", ADVICE)),
            TableVerdict::Unclear => {
                let line = layout.header_line;
                refuse!("line {line}: it is not clear whether each row is one edge or all those of a vertex"; ADVICE);
            }
        }
        Ok(None)
    }

    /// Whether the labels of the columns stand in a comment, after an empty corner.
    pub(super) fn has_commented_header(splits: &SampleSplits, start: &FileStart) -> bool {
        Self::find(splits, start, Certainty::Stated).is_some_and(|layout| layout.header[0].is_empty())
    }

    pub(super) fn row_finder(&self) -> RowFinder {
        let TableColumns { width, ref cells, .. } = self.columns;
        let (widths, number_columns) = match self.holds {
            TableCells::Numbers => ([width; 2], cells.clone()),
            TableCells::Ticks => ([2, width], Vec::new()),
            TableCells::Choices => ([2, usize::MAX], Vec::new()),
        };
        RowFinder::new(self.separator, self.first_row, widths, number_columns)
    }

    fn find(splits: &SampleSplits, start: &FileStart, certainty: Certainty) -> Option<Self> {
        let (separator, rows) = splits.with_gaps_kept();
        // A header may be shaped unlike its rows, if lists of choices differ in length.
        let is_widest_yet = |at: usize| rows[..at].iter().all(|row| row.filled() < rows[at].filled());
        let of_choices = (0..rows.len())
            .find(|&at| is_widest_yet(at) && TableColumns::of_choices(&rows[at].cells[..rows[at].filled()]).is_some());
        let (first, below) =
            rows[of_choices.unwrap_or_else(|| sample::count_titles(rows, separator))..].split_first()?;
        let commented = start.comments.last().filter(|_| first.numbers() > 0 && !first.cells[0].is_empty());
        let commented = commented.and_then(|comment| sample::split_comment(comment, separator));
        let (header, first_row, rows) = match &commented {
            Some(header) if header.cells[0].is_empty() && header.filled() == first.cells.len() => {
                (header, first.line, &rows[rows.len() - below.len() - 1..])
            }
            _ => match below.split_first() {
                Some((units, below)) if units.gives_units(&[0], below) => (first, units.last_line + 1, below),
                _ => (first, first.last_line + 1, below),
            },
        };
        let is_longer = |row: &SampleRow| row.cells.len() == header.cells.len() + 1;
        let may_lack_corner = !header.cells[0].is_empty() && !rows.is_empty() && rows.iter().all(is_longer);
        // An empty corner at the end of the header stands above full cells.
        let ends_in_corner = !rows.is_empty() && rows.iter().all(|row| row.filled() == header.cells.len());
        let width = if ends_in_corner { header.cells.len() } else { header.filled() };
        let (header_line, header) = (header.line, &header.cells[..width]);
        let columns =
            TableColumns::of_choices(header).unwrap_or_else(|| TableColumns::of_values(header, rows, certainty));
        let unread_warning = columns.doubtful.map(|column| {
            let cause = format!("the column {} is not read, since it holds no ticks", shown(header[column].as_bytes()));
            Remark::advising(cause, "take it out of the table")
        });
        let mut layout = Self {
            separator,
            holds: TableCells::Numbers,
            ranked: of_choices.is_some(),
            may_lack_corner,
            unread_warning,
            header: columns.select(header),
            header_line,
            first_row,
            rows: rows.iter().map(|row| row.with_cells(columns.select(&row.cells))).collect(),
            columns,
            complete: start.complete,
        };
        let words = layout.body().filter(|cell| !is_value(cell)).count();
        if of_choices.is_some() || 2 * words > layout.body().filter(|cell| !is_gap(cell.as_bytes())).count() {
            let ticks = layout.body().all(|cell| is_gap(cell.as_bytes()) || names::tick(cell.as_bytes()).is_some());
            layout.holds = if ticks && of_choices.is_none() { TableCells::Ticks } else { TableCells::Choices };
        }
        if layout.columns.has_ticks {
            layout.holds = TableCells::Ticks;
        }
        (layout.header.len() >= 2).then_some(layout)
    }

    /// Whether the rows and the columns have the same labels, as in a matrix of distances.
    pub(super) fn has_same_labels(&self) -> bool {
        let columns: HashSet<_> = self.labels_of_columns().collect();
        self.holds != TableCells::Choices
            && (self.rows.len() == columns.len() || !self.complete)
            && self.labels_of_rows().all(|label| columns.contains(label))
    }

    fn verdict(&self, options: &ReadOptions) -> TableVerdict {
        let (corner, columns) = (&self.header[0], &self.header[1..]);
        if self.ranked {
            return TableVerdict::Table;
        }
        if self.could_be_lone_header() {
            return TableVerdict::LikelyEdgeList;
        }
        if columns.len() < 2 || self.rows.is_empty() || !sample::are_distinct(self.labels_of_rows()) {
            return TableVerdict::EdgeList;
        }
        let worded_rows = self.labels_of_rows().all(|label| !is_number(label.as_bytes()));
        // Pandas numbers the rows and the columns of an edge list alike, but from zero.
        if (worded_rows || corner.is_empty() && columns[0] != "0") && self.has_same_labels() {
            return TableVerdict::Table;
        }
        if names::has_tail_and_head(&self.header) || ends::has_sure_pair(&self.header) {
            // `Left` and `Right` may be places in a team, with a row of scores for each player.
            let could_be_costs = options.bipartite
                && worded_rows
                && !names::is_edge_name(corner)
                && self.body().all(is_value)
                && (names::has_tail_and_head(columns) || ends::has_sure_pair(columns))
                && !columns.iter().any(|name| names::is_amount(name));
            return if could_be_costs { TableVerdict::LikelyEdgeList } else { TableVerdict::EdgeList };
        }
        let names_the_arcs = names::is_edge_name(corner) || names::is_bookkeeping(corner) && !worded_rows;
        match self.holds {
            TableCells::Numbers if self.body().all(is_value) => self.verdict_on_numbers(worded_rows, options),
            // Reading the table will report the cell that is no number.
            TableCells::Numbers if corner.is_empty() && worded_rows && self.has_mostly_values() => TableVerdict::Table,
            TableCells::Ticks if columns.iter().all(|label| names::tick(label.as_bytes()).is_none()) => {
                if corner.is_empty() || self.has_holes(1) { TableVerdict::Table } else { TableVerdict::Unclear }
            }
            TableCells::Choices if names_the_arcs && !options.bipartite => TableVerdict::EdgeList,
            TableCells::Choices if self.looks_like_choices() => TableVerdict::Unclear,
            _ => TableVerdict::EdgeList,
        }
    }

    /// Whether the only row has more words than an edge needs, and none of those that head an edge list.
    fn could_be_lone_header(&self) -> bool {
        self.rows.is_empty()
            && self.header.len() > 2
            && !self.header.iter().any(|cell| is_number(cell.as_bytes()) || names::is_amount(cell))
            && !names::has_tail_and_head(&self.header)
            && !ends::has_sure_pair(&self.header)
    }

    /// With whole numbers for vertices, an edge list can look just like a table of costs.
    fn verdict_on_numbers(&self, worded_rows: bool, options: &ReadOptions) -> TableVerdict {
        let (corner, columns, bipartite) = (&self.header[0], &self.header[1..], options.bipartite);
        let names_an_amount = columns.iter().any(|name| names::is_amount(name));
        // A corner such as `from/to` names both sides.
        if (corner.is_empty() || corner.contains(['/', '\\']) && !is_number(columns[0].as_bytes())) && worded_rows {
            return if names_an_amount { TableVerdict::Unclear } else { TableVerdict::Table };
        }
        let has_header = corner.is_empty() || !self.header.iter().any(|cell| is_number(cell.as_bytes()));
        if names_an_amount || !has_header || names::is_edge_name(corner) || columns.iter().any(String::is_empty) {
            return TableVerdict::EdgeList;
        }
        let row_numbers = names::is_bookkeeping(corner);
        let unnamed = self.has_numbered_columns() || columns[0] == "V1";
        if self.has_holes(1) || row_numbers && (self.has_holes(2) || unnamed && columns.len() > 3) {
            return TableVerdict::Table;
        }
        if worded_rows {
            return if bipartite && columns.len() > 2 || options.costs {
                TableVerdict::Table
            } else {
                TableVerdict::Unclear
            };
        }
        let (square, tall) = (self.rows.len() == columns.len(), self.rows.len() > 3 * columns.len());
        match (row_numbers, corner.is_empty()) {
            (true, _) if bipartite && !tall => TableVerdict::Unclear,
            (_, true) if square || self.has_numbered_columns() => TableVerdict::Unclear,
            (_, true) if bipartite => TableVerdict::LikelyEdgeList,
            (false, _) if self.has_holes(0) => TableVerdict::LikelyEdgeList,
            _ => TableVerdict::EdgeList,
        }
    }

    /// Whether the second and third columns draw on the same words, the first on others, and none has amounts.
    fn looks_like_choices(&self) -> bool {
        // What was taken for a header may be the first list.
        let second: HashSet<_> = self.column(1).chain([&*self.header[1]]).filter(|cell| !is_value(cell)).collect();
        let has_amounts =
            |column| self.column(column).any(|cell| is_number(cell.as_bytes())) && self.column(column).all(is_value);
        !(3..self.header.len()).any(has_amounts)
            && self.column(2).any(|cell| second.contains(cell))
            && !self.labels_of_rows().chain([&*self.header[0]]).any(|label| second.contains(label))
    }

    fn has_mostly_values(&self) -> bool {
        (1..self.header.len()).all(|at| 2 * self.column(at).filter(|cell| is_value(cell)).count() >= self.rows.len())
    }

    /// Whether a column has blanks or fractions, which a column of vertices would not.
    fn has_holes(&self, column: usize) -> bool {
        let is_fraction =
            |cell: &str| matches!(ParsedNumber::parse(cell.replace(',', ".").as_bytes()), Ok(ParsedNumber::Float(_)));
        self.column(column).any(|cell| cell.is_empty() || is_gap(cell.as_bytes()) || is_fraction(cell))
    }

    /// Whether they count up, or after an empty corner at least ascend or name the rows too. Otherwise they may be a row.
    fn has_usual_numbers_for_columns(&self) -> bool {
        let numbers = || self.labels_of_columns().map(|label| label.replace(',', ".").parse::<f64>().ok());
        sample::counts_up(self.labels_of_columns())
            || self.header[0].is_empty() && (numbers().is_sorted_by(|a, b| a < b) || self.has_same_labels())
    }

    fn has_numbered_columns(&self) -> bool {
        self.labels_of_columns().all(|label| is_number(label.as_bytes()))
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.cells.get(column)).map(String::as_str)
    }

    fn labels_of_rows(&self) -> impl Iterator<Item = &str> {
        self.column(0)
    }

    fn labels_of_columns(&self) -> impl Iterator<Item = &str> {
        self.header.iter().skip(1).map(String::as_str)
    }

    /// The sampled cells that are neither labels nor empty.
    fn body(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().flat_map(|row| &row.cells[1..]).map(String::as_str).filter(|cell| !cell.is_empty())
    }
}
