//! Finds a table's separator, title and header from its opening rows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::names;
use crate::formats::fields::{Fields, Separator};
use crate::formats::lines::{Line, OPENING_RECORDS, Opening};
use crate::formats::number::is_number;
use crate::formats::{Column, ReadOptions, Role, shown};
use crate::{Result, refuse};

/// In order of preference: a decimal comma may sit among semicolons, and either inside a cell between tabs.
const SEPARATORS: [Separator; 5] =
    [Separator::Byte(b'\t'), Separator::Byte(b';'), Separator::Byte(b','), Separator::Byte(b'|'), Separator::Blanks];
const MAX_TITLE_LINES: usize = 20;
/// The most lines that one row may span by quoting line breaks.
pub const MAX_ROW_LINES: usize = 100;

pub struct Layout {
    pub separator: Separator,
    /// The line of the header, or without one of the first row.
    pub line: u64,
    /// Lines before this one are title and header.
    pub first_row: u64,
    pub header: Option<Vec<String>>,
    pub width: usize,
    /// The opening rows below the header.
    pub sample: Vec<Row>,
}

pub struct Row {
    line: u64,
    cells: Vec<String>,
}

impl Layout {
    pub fn find(opening: &Opening, options: &ReadOptions) -> Result<Self> {
        if let Some(line) = opening.records.iter().find(|line| line.text.contains(" {'") && line.text.ends_with('}')) {
            refuse!("line {}: attributes in braces are not read; write each as a column of its own", line.number);
        }
        let records = &opening.records[..opening.records.len().min(OPENING_RECORDS)];
        let tables = SEPARATORS.map(|separator| (separator, split(records, separator)));
        let named =
            tables.iter().enumerate().find_map(|(index, (_, rows))| Some((index, named_header(rows, options)?)));
        let chosen = named.map_or_else(|| choose_separator(&tables), |(index, _)| index);
        let (separator, mut rows) = tables.into_iter().nth(chosen).expect("the index is of this array");
        let titles = named.map_or_else(|| count_titles(&rows, separator), |(_, header)| header);
        // A record that could not be split is no title: reading it reports why.
        let first_row = rows.drain(..titles).next_back().map_or(0, |title| title.line + 1);
        let Some(first) = rows.first() else {
            match opening.records.first() {
                Some(line) => refuse!(
                    "line {}: expected a tail and a head, but found {}",
                    line.number,
                    shown(line.text.as_bytes())
                ),
                None => refuse!("the file holds no data"),
            }
        };
        let mut layout = Self { separator, line: first.line, first_row, header: None, width: 0, sample: rows };
        let has_header =
            if named.is_some() { layout.confirms_header(options)? } else { layout.starts_with_header(options)? };
        if has_header {
            let header = layout.sample.remove(0);
            (layout.first_row, layout.width, layout.header) = (header.line + 1, header.filled(), Some(header.cells));
        } else {
            let usual = usual_length(&layout.sample);
            layout.width =
                layout.sample.iter().filter(|row| row.cells.len() == usual).map(Row::filled).max().unwrap_or(0);
            layout.header = opening.last_comment.as_ref().and_then(|comment| layout.commented_header(comment, options));
        }
        Ok(layout)
    }

    /// A column's cells in the sample, if not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample
            .iter()
            .filter_map(move |row| row.cells.get(column))
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }

    pub fn name(&self, column: usize) -> Option<&str> {
        self.header.as_ref()?.get(column).map(String::as_str)
    }

    /// A column as `columns` would refer to it.
    pub fn describe(&self, column: usize) -> String {
        self.name(column).filter(|name| !name.is_empty()).map_or(column.to_string(), |name| shown(name.as_bytes()))
    }

    #[inline]
    pub fn repeats_header(&self, row: &[u8], fields: &Fields) -> bool {
        let matches =
            |names: &Vec<String>| (0..self.width).all(|index| names[index].as_bytes() == fields.raw(row, index));
        self.first_row > self.line
            && fields.len() >= self.width
            && self.header.as_ref().is_some_and(matches)
            && !is_number(fields.raw(row, 0))
    }

    /// Usual names with no amount beside them may be an arc, if `source` and `sink` are vertices too.
    fn confirms_header(&self, options: &ReadOptions) -> Result<bool> {
        let (first, rest) = (&self.sample[0], &self.sample[1..]);
        if first.filled() > 2 || !first.names_a_vertex_of(rest) {
            return Ok(true);
        }
        match options.column(Role::Tail) {
            Some(column) => Ok(matches!(column, Column::Name(_))),
            None => refuse!(
                "line {}: this may be a header or an arc, since its names come again below; \
                 give the tail with `columns`, by name if it is a header and by position if not",
                first.line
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
            // Labels may mix words and numbers; a word among amounts is a fault for its own line.
            numbers > 0 && (column >= 2 || numbers == cells.count())
        };
        if !first.cells.iter().any(|cell| is_number(cell.as_bytes())) {
            let typo = first.cells.iter().skip(2).any(|cell| cell.starts_with(|letter: char| letter.is_ascii_digit()));
            return Ok(
                names::are_pair(&first.cells[0], &first.cells[1]) || !typo && (0..first.filled()).any(above_numbers)
            );
        }
        let odd_one_out = (0..2).all(|column| !is_number(first.cells[column].as_bytes()) && above_numbers(column));
        if odd_one_out && options.column(Role::Tail).is_none() {
            refuse!(
                "line {}: this may be a title or a row; start it with #, or give the tail with `columns`",
                first.line
            );
        }
        Ok(false)
    }

    /// Names in the comment above the rows, as in `# from to cost`.
    fn commented_header(&self, comment: &Line, options: &ReadOptions) -> Option<Vec<String>> {
        let text = comment.text.trim_start_matches(['#', '%', '/', ' ', '\t']).to_owned();
        let line = [Line { number: comment.number, text }];
        let mut rows = [self.separator, Separator::Blanks].into_iter().flat_map(|separator| split(&line, separator));
        let is_header = |row: &Row| row.has_usual_names(options) || names::are_pair(&row.cells[0], &row.cells[1]);
        rows.find(|row| row.filled() == self.width && self.width >= 2 && is_header(row)).map(|row| row.cells)
    }
}

impl Row {
    fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell.as_bytes())).count()
    }

    fn names(&self) -> usize {
        self.cells.iter().filter_map(|cell| names::role(cell)).count()
    }

    fn names_a_vertex_of(&self, rows: &[Row]) -> bool {
        let mut own = self.cells.iter().take(2).filter(|cell| !cell.is_empty());
        own.any(|cell| rows.iter().any(|row| row.cells.iter().take(2).any(|other| other == cell)))
    }

    fn has_usual_names(&self, options: &ReadOptions) -> bool {
        let mut wanted = options.columns.iter().filter_map(|(_, column)| match column {
            Column::Name(name) => Some(name),
            _ => None,
        });
        let has = |name: &String| self.cells.iter().any(|cell| names::same(cell, name));
        if self.filled() >= 2 && wanted.clone().next().is_some() && wanted.all(has) {
            return true;
        }
        let roles: Vec<_> = self.cells.iter().filter_map(|cell| names::role(cell)).map(|(role, _)| role).collect();
        let ends = roles.contains(&Role::Tail) && roles.contains(&Role::Head);
        (ends || self.filled() >= 3 && roles.iter().any(|role| role.is_amount())) && self.numbers() == 0
    }
}

/// The rows that are not empty, and whose quotes are in order.
fn split(lines: &[Line], separator: Separator) -> Vec<Row> {
    let (mut fields, mut rows, mut next) = (Fields::default(), Vec::new(), 0);
    while let Some(line) = lines.get(next) {
        next += 1;
        let (mut text, mut joined) = (line.text.clone().into_bytes(), 0);
        let mut closed = fields.split(&text, separator).ok();
        while closed == Some(false) && next + joined < lines.len() && joined < MAX_ROW_LINES {
            text.extend(b"\n".iter().chain(lines[next + joined].text.as_bytes()));
            closed = fields.split(&text, separator).ok();
            joined += 1;
        }
        if closed == Some(true) && fields.filled() > 0 {
            let cells = (0..fields.len()).map(|index| String::from_utf8_lossy(&fields.text(&text, index)).into_owned());
            rows.push(Row { line: line.number, cells: cells.collect() });
            next += joined;
        }
    }
    rows
}

/// The commonest number of cells. Later rows win a tie, as titles come first.
fn usual_length(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        let (count, last) = counts.entry(row.cells.len()).or_insert((0, 0));
        (*count, *last) = (*count + 1, index);
    }
    counts.into_iter().max_by_key(|&(_, votes)| votes).map_or(0, |(length, _)| length)
}

/// The place of a header that is known by its names. A title such as `Cost of roads` has such words
/// too, so the header must fit the rows below it, and nothing above it may look like one of them.
fn named_header(rows: &[Row], options: &ReadOptions) -> Option<usize> {
    let place = (0..rows.len().min(MAX_TITLE_LINES + 1)).find(|&place| {
        let (header, below) = (&rows[place], &rows[place + 1..]);
        let fits = |row: &Row| row.cells.len() >= header.filled() && row.filled() <= header.filled();
        let all_known = || header.names() == header.cells.len();
        let splits = || below.iter().any(|row| row.filled() >= 2);
        header.has_usual_names(options)
            && !below.first().is_some_and(|next| next.has_usual_names(options) && next.names() > header.names())
            && (below.is_empty()
                || 2 * below.iter().filter(|row| fits(row)).count() >= below.len()
                || all_known() && splits())
    })?;
    let is_row = |row: &Row| row.filled() >= 2 && row.names_a_vertex_of(&rows[place..]) || row.numbers() >= 2;
    let below_rows = rows[..place].iter().any(|row| row.filled() == rows[place].filled() && is_row(row));
    (!below_rows).then_some(place)
}

/// The index of the separator that splits most rows. Blanks split nearly anything, so they need other evidence.
fn choose_separator(tables: &[(Separator, Vec<Row>); SEPARATORS.len()]) -> usize {
    let blanks = SEPARATORS.len() - 1;
    let splits = |index: usize| tables[index].1.iter().filter(|row| row.filled() >= 2).count();
    let best = (0..blanks).max_by_key(|&index| (splits(index), Reverse(index))).unwrap_or(blanks);
    let ((separator, rows), words) = (&tables[best], &tables[blanks].1);
    let most =
        |rows: &[Row], holds: &dyn Fn(&Row) -> bool| 2 * rows.iter().filter(|row| holds(row)).count() > rows.len();
    let in_blanks = match separator {
        Separator::Byte(b'\t') => {
            let has_gap =
                |row: &Row| row.cells[..row.filled()].iter().skip_while(|cell| cell.is_empty()).any(String::is_empty);
            let grouped = |row: &Row| row.filled() >= 3 && row.cells[2..].iter().any(|cell| cell.contains(' '));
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

/// A title is shaped unlike the table, starts with a word, and cannot be a row with a cell too few or too many.
fn count_titles(rows: &[Row], separator: Separator) -> usize {
    let usual = usual_length(rows);
    let numbered = rows.last().is_some_and(|row| is_number(row.cells[0].as_bytes()));
    let is_title = |&(place, row): &(usize, &Row)| {
        let misshapen = row.cells.len() != usual && row.filled() != usual || row.filled() < 2;
        let first_word = row.cells.iter().flat_map(|cell| cell.split_whitespace()).next().unwrap_or_default();
        let sentence = separator == Separator::Blanks && row.filled() > usual && row.numbers() == 0;
        let unlike_a_row = row.filled() == 1 || numbered || sentence || row.cells[0].ends_with(':');
        misshapen && !is_number(first_word.as_bytes()) && unlike_a_row && !row.names_a_vertex_of(&rows[place + 1..])
    };
    rows.iter().enumerate().take(MAX_TITLE_LINES).take_while(is_title).count()
}
