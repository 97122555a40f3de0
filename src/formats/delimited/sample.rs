//! Splits the first lines of a file by each possible separator, and finds the right one and the title.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use super::MAX_ROW_LINES;
use super::names::{self, is_gap};
use crate::Error;
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::{FileStart, NumberedLine, SAMPLE_RECORDS};
use crate::formats::number::is_number;
use crate::formats::shown;

/// In order of preference: a decimal comma may sit among semicolons, and either inside a cell between tabs.
const SEPARATORS: [CellSeparator; 5] = [
    CellSeparator::Byte(b'\t'),
    CellSeparator::Byte(b';'),
    CellSeparator::Byte(b','),
    CellSeparator::Byte(b'|'),
    CellSeparator::Blanks,
];
pub(super) const MAX_TITLE_LINES: usize = 20;

/// The first rows of a file, as each separator splits them.
pub(super) struct SampleSplits {
    pub all: [(CellSeparator, Vec<SampleRow>); SEPARATORS.len()],
    /// The index of the separator that the rows' shape suggests.
    pub likeliest: usize,
}

/// A row that is not empty.
#[derive(Clone)]
pub(super) struct SampleRow {
    pub line: u64,
    /// Later than `line` if the row quotes a line break.
    pub last_line: u64,
    pub cells: Vec<String>,
    starts_quoted: bool,
}

impl SampleSplits {
    pub(super) fn new(start: &FileStart) -> Self {
        let records = &start.records[..start.records.len().min(SAMPLE_RECORDS)];
        let mut all = SEPARATORS.map(|separator| (separator, split(records, separator)));
        let likeliest = choose_separator(&all);
        add_missing_corner(&mut all[likeliest].1);
        Self { all, likeliest }
    }

    /// The likeliest split, except that tabs in every row are not taken for mere blanks, which would lose empty cells.
    pub(super) fn with_gaps_kept(&self) -> (CellSeparator, &[SampleRow]) {
        let ((separator, rows), (tab, tabbed)) = (&self.all[self.likeliest], &self.all[0]);
        let all_tabbed =
            tabbed.len() == rows.len() && tabbed.iter().all(|row| row.cells.len() == tabbed[0].cells.len());
        match separator {
            CellSeparator::Blanks if all_tabbed && tabbed.first().is_some_and(|row| row.cells.len() > 1) => {
                (*tab, tabbed)
            }
            _ => (*separator, rows),
        }
    }
}

impl SampleRow {
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn with_cells(&self, cells: Vec<String>) -> Self {
        Self { cells, ..*self }
    }

    pub(super) fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell.as_bytes())).count()
    }

    /// Whether this row gives the units of the numbers `below` it, and nothing in the columns of `labels`.
    pub(super) fn gives_units(&self, labels: &[usize], below: &[SampleRow]) -> bool {
        let is_above_numbers =
            |column: usize| below.iter().filter_map(|row| row.cells.get(column)).any(|cell| is_number(cell.as_bytes()));
        let names_no_vertex = |&column: &usize| {
            let Some(cell) = self.cells.get(column) else { return true };
            names::is_placeholder(cell) && (cell.is_empty() || !below.iter().any(|row| row.cells.contains(cell)))
        };
        let has_no_label = labels.iter().all(|&column| self.cells.get(column).is_none_or(String::is_empty));
        let is_unit = |(column, cell): (usize, &String)| {
            !labels.contains(&column) && (has_no_label || !is_value(cell)) && is_above_numbers(column)
        };
        self.numbers() == 0 && labels.iter().all(names_no_vertex) && self.cells.iter().enumerate().any(is_unit)
    }

    pub(super) fn names_a_vertex_of(&self, rows: &[SampleRow]) -> bool {
        let mut own = self.cells.iter().take(2).filter(|cell| !cell.is_empty());
        own.any(|cell| rows.iter().any(|row| row.cells.iter().take(2).any(|other| other == cell)))
    }
}

/// The error for a file in which no row has what is `expected`.
pub(super) fn nothing_found(start: &FileStart, expected: &str) -> Error {
    let cause = match start.records.first() {
        Some(line) => format!("line {}: expected {expected}, but found {}", line.number, shown(line.text.as_bytes())),
        None => "the file holds no data".into(),
    };
    Error::Input(cause.into())
}

/// The cells of a comment, without its mark.
pub(super) fn split_comment(comment: &NumberedLine, separator: CellSeparator) -> Option<SampleRow> {
    let text = comment.text.trim_start_matches(['#', '%', '/', ' ', '\t']).to_owned();
    split(&[NumberedLine { number: comment.number, text }], separator).pop()
}

/// Whether a cell is a number or stands for none.
pub(super) fn is_value(cell: &str) -> bool {
    cell.is_empty() || is_gap(cell.as_bytes()) || is_number(cell.as_bytes())
}

pub(super) fn are_distinct<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    cells.all(|cell| !cell.is_empty() && seen.insert(cell))
}

/// Whether the cells are consecutive integers.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<i64>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])))
}

/// R's `write.table`, and a matrix laid out with blanks, put no cell above the names of the rows.
fn add_missing_corner(rows: &mut [SampleRow]) {
    let [header, below @ ..] = rows else { return };
    let labels = || below.iter().map(|row| row.cells[0].as_str());
    if below.is_empty() || below.iter().any(|row| row.cells.len() != header.cells.len() + 1) || !are_distinct(labels())
    {
        return;
    }
    let by_r = header.starts_quoted && below.iter().all(|row| row.starts_quoted);
    let is_matrix_row =
        |row: &SampleRow| !is_number(row.cells[0].as_bytes()) && row.cells[1..].iter().all(|cell| is_value(cell));
    let is_wider = below.iter().any(|row| row.filled() == row.cells.len());
    let is_matrix = header.names() == 0 && header.numbers() == 0 && is_wider && below.iter().all(is_matrix_row);
    if header.cells.len() >= 2 && (by_r || is_matrix) {
        header.cells.insert(0, String::new());
    }
}

/// The rows that are not empty, and whose quotes are in order.
fn split(lines: &[NumberedLine], separator: CellSeparator) -> Vec<SampleRow> {
    let (mut cells, mut rows, mut next) = (LineCells::default(), Vec::new(), 0);
    while let Some(line) = lines.get(next) {
        next += 1;
        let (mut text, mut joined) = (line.text.clone().into_bytes(), 0);
        let mut closed = cells.split(&text, separator).ok();
        while closed == Some(false) && next + joined < lines.len() && joined < MAX_ROW_LINES {
            text.extend(b"\n".iter().chain(lines[next + joined].text.as_bytes()));
            closed = cells.split(&text, separator).ok();
            joined += 1;
        }
        if closed == Some(true) && cells.filled() > 0 {
            let texts = (0..cells.len()).map(|index| String::from_utf8_lossy(&cells.text(&text, index)).into_owned());
            next += joined;
            rows.push(SampleRow {
                line: line.number,
                last_line: lines[next - 1].number,
                cells: texts.collect(),
                starts_quoted: cells.is_quoted(0),
            });
        }
    }
    rows
}

/// The commonest number of cells. Later rows win a tie, as titles come first.
pub(super) fn usual_length(rows: &[SampleRow]) -> usize {
    let mut counts = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        let (count, last) = counts.entry(row.cells.len()).or_insert((0, 0));
        (*count, *last) = (*count + 1, index);
    }
    counts.into_iter().max_by_key(|&(_, votes)| votes).map_or(0, |(length, _)| length)
}

/// The index of the separator that splits most rows. Blanks split nearly anything, so they need other evidence.
fn choose_separator(tables: &[(CellSeparator, Vec<SampleRow>); SEPARATORS.len()]) -> usize {
    let blanks = SEPARATORS.len() - 1;
    let splits = |index: usize| tables[index].1.iter().filter(|row| row.filled() >= 2).count();
    let best = (0..blanks).max_by_key(|&index| (splits(index), Reverse(index))).unwrap_or(blanks);
    let ((separator, rows), words) = (&tables[best], &tables[blanks].1);
    let most = |rows: &[SampleRow], holds: &dyn Fn(&SampleRow) -> bool| {
        2 * rows.iter().filter(|row| holds(row)).count() > rows.len()
    };
    let in_blanks = match separator {
        CellSeparator::Byte(b'\t') => {
            let has_gap = |row: &SampleRow| {
                row.cells[..row.filled()].iter().skip_while(|cell| cell.is_empty()).any(String::is_empty)
            };
            let grouped = |row: &SampleRow| row.filled() >= 3 && row.cells[2..].iter().any(|cell| cell.contains(' '));
            most(words, &|row| row.numbers() == row.cells.len()) && !rows.iter().any(|row| has_gap(row) || grouped(row))
        }
        // As in `a b 2,5`.
        _ => most(words, &|row| {
            let plain = |cell: &String| !cell.contains([',', ';', '|']);
            row.cells.len() >= 3
                && row.cells[..2].iter().all(plain)
                && row.cells[2..].iter().all(|cell| is_number(cell.as_bytes()))
        }),
    };
    let ends_split =
        rows.last().is_some_and(|row| row.filled() >= 2) && words.last().is_none_or(|row| row.filled() < 2);
    if !in_blanks && (ends_split || 2 * splits(best) > rows.len()) { best } else { blanks }
}

/// The number of title lines. A title is shaped unlike the table, starts with a word, and is not just a row
/// with a cell too few or too many.
pub(super) fn count_titles(rows: &[SampleRow], separator: CellSeparator) -> usize {
    let usual = usual_length(rows);
    let numbered = rows.last().is_some_and(|row| is_number(row.cells[0].as_bytes()));
    let is_title = |&(place, row): &(usize, &SampleRow)| {
        let misshapen = row.cells.len() != usual && row.filled() != usual || row.filled() < 2;
        let first_word = row.cells.iter().flat_map(|cell| cell.split_whitespace()).next().unwrap_or_default();
        let sentence = separator == CellSeparator::Blanks && row.filled() > usual && row.numbers() == 0;
        let unlike_a_row = row.filled() == 1 || numbered || sentence || row.cells[0].ends_with(':');
        misshapen && !is_number(first_word.as_bytes()) && unlike_a_row && !row.names_a_vertex_of(&rows[place + 1..])
    };
    rows.iter().enumerate().take(MAX_TITLE_LINES).take_while(is_title).count()
}
