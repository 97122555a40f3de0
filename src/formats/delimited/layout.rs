//! Finds an edge list's separator, title and header from its first rows.

use super::konect::{KONECT_COLUMNS, konect_kind};
use super::sample::{self, MAX_TITLE_LINES, SampleRow, SampleSplits, count_titles, usual_length};
use super::{ends, names};
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::{FileStart, NumberedLine};
use crate::formats::number::is_number;
use crate::formats::{ColumnChoice, ColumnRole, ReadOptions, shown};
use crate::{Remark, Result, refuse};

const NAME_THE_TAIL: &str = "give the tail with {columns}, by name if it is a header and by position if not";

pub(super) struct EdgeListLayout {
    pub separator: CellSeparator,
    /// The line of the header, or without one of the first row.
    pub line: u64,
    /// Lines before this one are title and header.
    pub first_row: u64,
    pub header: Option<Vec<String>>,
    pub width: usize,
    /// The sampled rows below the header.
    pub sample: Vec<SampleRow>,
}

impl EdgeListLayout {
    pub(super) fn find(start: &FileStart, splits: SampleSplits, options: &ReadOptions) -> Result<Self> {
        if let Some(line) = start.records.iter().find(|line| line.text.contains(" {'") && line.text.ends_with('}')) {
            refuse!("line {}: attributes in braces are not read; write each as a column of its own", line.number);
        }
        let named =
            splits.all.iter().enumerate().find_map(|(index, (_, rows))| Some((index, named_header(rows, options)?)));
        let chosen = named.map_or(splits.likeliest, |(index, _)| index);
        let (separator, mut rows) = splits.all.into_iter().nth(chosen).expect("the index is of this array");
        let titles = named.map_or_else(|| count_titles(&rows, separator), |(_, header)| header);
        // A record that could not be split is not skipped with the title, so that reading it reports why.
        let first_row = rows.drain(..titles).next_back().map_or(0, |title| title.last_line + 1);
        let Some(first) = rows.first() else { return Err(sample::nothing_found(start, "a tail and a head")) };
        let mut layout = Self { separator, line: first.line, first_row, header: None, width: 0, sample: rows };
        let has_header =
            if named.is_some() { layout.confirms_header(options)? } else { layout.starts_with_header(options)? };
        if has_header {
            let header = layout.sample.remove(0);
            (layout.first_row, layout.width, layout.header) =
                (header.last_line + 1, header.filled(), Some(header.cells));
            layout.pass_over_units();
        } else {
            let usual = usual_length(&layout.sample);
            layout.width =
                layout.sample.iter().filter(|row| row.cells.len() == usual).map(SampleRow::filled).max().unwrap_or(0);
            let konect = KONECT_COLUMNS.get(..layout.width).filter(|_| konect_kind(start).is_some());
            let commented = start.comments.last().and_then(|comment| layout.commented_header(comment, options));
            layout.header = commented.or(konect.map(|names| names.iter().map(|&name| name.into()).collect()));
        }
        Ok(layout)
    }

    /// Takes a row of units under the header for a part of it.
    fn pass_over_units(&mut self) {
        let header = self.header.as_deref().unwrap_or_default();
        let is_end = |&column: &usize| names::role(&header[column]).is_some_and(|(role, _)| !role.is_amount());
        let mut ends: Vec<usize> = (0..self.width).filter(is_end).collect();
        if ends.len() < 2 {
            ends = ends::find_pairs(header).first().map_or(vec![0, 1], |pair| vec![pair.tail, pair.head]);
        }
        if self.sample.split_first().is_some_and(|(first, below)| first.gives_units(&ends, below)) {
            self.first_row = self.sample.remove(0).last_line + 1;
        }
    }

    /// A column's cells in the sample, if not empty.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample
            .iter()
            .filter_map(move |row| row.cells.get(column))
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }

    pub(super) fn name(&self, column: usize) -> Option<&str> {
        self.header.as_ref()?.get(column).map(String::as_str)
    }

    /// A column as `columns` would refer to it.
    pub(super) fn describe(&self, column: usize) -> String {
        self.name(column).filter(|name| !name.is_empty()).map_or(column.to_string(), |name| shown(name.as_bytes()))
    }

    #[inline]
    pub(super) fn repeats_header(&self, row: &[u8], cells: &LineCells) -> bool {
        let matches =
            |names: &Vec<String>| (0..self.width).all(|index| names[index].as_bytes() == cells.raw(row, index));
        self.first_row > self.line
            && cells.len() >= self.width
            && self.header.as_ref().is_some_and(matches)
            && !is_number(cells.raw(row, 0))
    }

    /// Whether a row of usual names is the header. It may be an arc, if `source` and `sink` are vertices too.
    fn confirms_header(&self, options: &ReadOptions) -> Result<bool> {
        let (first, rest) = (&self.sample[0], &self.sample[1..]);
        if first.filled() > 2 || !first.names_a_vertex_of(rest) {
            return Ok(true);
        }
        match options.column(ColumnRole::Tail) {
            Some(column) => Ok(matches!(column, ColumnChoice::Name(_))),
            None => refuse!(
                "line {}: this may be a header or an arc, since its names come again below", first.line;
                NAME_THE_TAIL
            ),
        }
    }

    /// Whether a first row with unusual names is a header: it is text above numbers, and names no vertex.
    fn starts_with_header(&self, options: &ReadOptions) -> Result<bool> {
        let (first, rest) = (&self.sample[0], &self.sample[1..]);
        if first.cells.len() < 2 || first.names_a_vertex_of(rest) {
            return Ok(false);
        }
        let above_numbers = |column: usize| {
            let cells = rest.iter().filter_map(|row| row.cells.get(column)).filter(|cell| !cell.is_empty());
            let numbers = cells.clone().filter(|cell| is_number(cell.as_bytes())).count();
            // Labels may mix words and numbers. A word among amounts is reported when its line is read.
            numbers > 0 && (column >= 2 || numbers == cells.count())
        };
        if !first.cells.iter().any(|cell| is_number(cell.as_bytes())) {
            let typo = first.cells.iter().skip(2).any(|cell| cell.starts_with(|letter: char| letter.is_ascii_digit()));
            // Labels such as `source_a` and `target_a` come in pairs too, but then in more rows than one.
            let paired =
                ends::has_sure_pair(&first.cells) && !rest.iter().take(3).any(|row| ends::has_sure_pair(&row.cells));
            return Ok(paired
                || first.heads_with_kinds(rest)
                || names::are_pair(&first.cells[0], &first.cells[1])
                || !typo && (0..first.filled()).any(above_numbers));
        }
        let odd_one_out = (0..2).all(|column| !is_number(first.cells[column].as_bytes()) && above_numbers(column));
        if odd_one_out && options.column(ColumnRole::Tail).is_none() {
            refuse!(
                "line {}: this may be a title or a row", first.line;
                "start it with #, or give the tail with {columns}"
            );
        }
        Ok(false)
    }

    /// Warns of a first arc that looks like a header: its ends never come again, and are unlike the labels below.
    pub(super) fn first_row_warning(&self) -> Option<Remark> {
        let (first, rest) = self.sample.split_first()?;
        if self.header.is_some() || rest.len() < 2 || first.numbers() > 0 || first.names_a_vertex_of(rest) {
            return None;
        }
        let stands_out = |column: usize, is_marked: fn(&str) -> bool| {
            let mut cells = self.cells(column);
            cells.next().is_some_and(|cell| !is_marked(cell)) && cells.all(is_marked)
        };
        let marks: [fn(&str) -> bool; 2] =
            [|cell| cell.starts_with(char::is_uppercase), |cell| cell.contains(char::is_numeric)];
        let unlike = first.cells.iter().take(2).all(|cell| names::is_kind_of_vertex(cell))
            || stands_out(0, |cell| !names::is_kind_of_vertex(cell))
            || (0..2).any(|column| marks.into_iter().any(|mark| stands_out(column, mark)));
        unlike.then(|| {
            Remark::advising(format!("line {} is read as an arc, but may be a header", first.line), NAME_THE_TAIL)
        })
    }

    /// Names in the comment above the rows, as in `# from to cost`.
    fn commented_header(&self, comment: &NumberedLine, options: &ReadOptions) -> Option<Vec<String>> {
        let separators = [self.separator, CellSeparator::Blanks];
        let mut rows = separators.into_iter().filter_map(|separator| sample::split_comment(comment, separator));
        let is_header = |row: &SampleRow| row.has_usual_names(options) || ends::has_sure_pair(&row.cells);
        rows.find(|row| row.filled() == self.width && self.width >= 2 && is_header(row)).map(|row| row.cells)
    }
}

impl SampleRow {
    pub(super) fn names(&self) -> usize {
        self.cells.iter().filter_map(|cell| names::role(cell)).count()
    }

    /// Whether the row starts like `student,project` or `city1,city2`, and no row below it does.
    fn heads_with_kinds(&self, rest: &[SampleRow]) -> bool {
        let stem = |cell: &String| names::words(cell).split_last().map(|(_, stem)| stem.join(" ")).unwrap_or_default();
        let (own, mut below) = (&self.cells[..2], rest.iter().flat_map(|row| row.cells.iter().take(2)));
        let shared = Some(stem(&own[0])).filter(|first| names::is_kind_of_vertex(first) && *first == stem(&own[1]));
        !rest.is_empty()
            && match shared {
                Some(kind) => below.all(|cell| stem(cell) != kind),
                None => {
                    own.iter().all(|cell| names::is_kind_of_vertex(cell))
                        && below.all(|cell| !names::is_kind_of_vertex(cell))
                }
            }
    }

    fn has_usual_names(&self, options: &ReadOptions) -> bool {
        let mut wanted = options.columns.iter().filter_map(|(_, column)| match column {
            ColumnChoice::Name(name) => Some(name),
            _ => None,
        });
        let has = |name: &String| self.cells.iter().any(|cell| names::same(cell, name));
        if self.filled() >= 2 && wanted.clone().next().is_some() && wanted.all(has) {
            return true;
        }
        let has_amount = || self.cells.iter().filter_map(|cell| names::role(cell)).any(|(role, _)| role.is_amount());
        (names::has_tail_and_head(&self.cells) || self.filled() >= 3 && has_amount()) && self.numbers() == 0
    }
}

/// The place of a header that is known by its names. A title such as `Cost of roads` has such words
/// too, so the header must fit the rows below it, and nothing above it may look like one of them.
fn named_header(rows: &[SampleRow], options: &ReadOptions) -> Option<usize> {
    let place = (0..rows.len().min(MAX_TITLE_LINES + 1)).find(|&place| {
        let (header, below) = (&rows[place], &rows[place + 1..]);
        let fits = |row: &SampleRow| row.cells.len() >= header.filled() && row.filled() <= header.filled();
        let all_known = || header.names() == header.cells.len();
        let splits = || below.iter().any(|row| row.filled() >= 2);
        header.has_usual_names(options)
            && !below.first().is_some_and(|next| next.has_usual_names(options) && next.names() > header.names())
            && (below.is_empty()
                || 2 * below.iter().filter(|row| fits(row)).count() >= below.len()
                || all_known() && splits())
    })?;
    let is_row = |row: &SampleRow| row.filled() >= 2 && row.names_a_vertex_of(&rows[place..]) || row.numbers() >= 2;
    let below_rows = rows[..place].iter().any(|row| row.filled() == rows[place].filled() && is_row(row));
    (!below_rows).then_some(place)
}
