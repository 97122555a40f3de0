//! Finds the header of a table of supplies, and which of its columns hold vertices and amounts.

use super::names;
use super::sample::{self, SampleRow, SampleSplits};
use super::vertex_index::VertexIndex;
use crate::formats::cells::CellSeparator;
use crate::formats::lines::FileStart;
use crate::formats::number::is_number;
use crate::formats::on_line;
use crate::{Result, refuse};

const SUPPLY_WORDS: &[&str] = &["production", "generation", "stock", "inventory", "available", "capacity"];
const DEMAND_WORDS: &[&str] = &["consumption", "load", "need", "needs", "orders", "ordered", "required", "requirement"];

/// What a column of amounts is called.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum AmountName {
    Supply,
    Demand,
    Other,
}

pub(super) struct SupplyLayout {
    pub separator: CellSeparator,
    /// Lines before this one are title and header.
    pub first_row: u64,
    pub width: usize,
    pub amounts: Vec<AmountColumn>,
    /// A column that says of each row whether its amount is a supply or a demand.
    pub kind_column: Option<usize>,
    /// The name of a column of numbers that is not read.
    pub unread: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) struct AmountColumn {
    pub name: AmountName,
    pub column: usize,
    /// The column of its vertices. Supplies and demands that stand side by side have one each.
    pub vertex: usize,
}

impl SupplyLayout {
    /// Unless the table `is_alone`, it may have only one side.
    pub(super) fn find(start: &FileStart, index: &VertexIndex, is_alone: bool) -> Result<Self> {
        let splits = SampleSplits::new(start);
        let (separator, rows) = splits.with_gaps_kept();
        // A row of units counts as a part of the header above it.
        let is_units =
            |at: usize| rows[..at].iter().all(|row| row.numbers() == 0) && rows[at].gives_units(&[0], &rows[at + 1..]);
        let units = (1..rows.len().min(sample::MAX_TITLE_LINES)).find(|&at| is_units(at));
        let mut rows = rows.to_vec();
        if let Some(at) = units {
            rows[at - 1].last_line = rows.remove(at).last_line;
        }
        let rows = &rows[..];
        let is_known = |cell: &String| index.knows(cell.as_bytes());
        // A header may have a vertex's name, as `supply` can be, but then it has no amount.
        let is_data = |row: &SampleRow| {
            let has_amount = row.filled() >= 2 && is_number(row.cells[row.filled() - 1].as_bytes());
            row.cells.iter().any(is_known) && row.numbers() > 0
                || has_amount && row.filled() == sample::usual_length(rows)
        };
        // Pandas heads a series that has no name with `,0`.
        let place = rows.iter().position(|row| is_data(row) && row.cells != ["", "0"]);
        let is_header = |row: &SampleRow| row.cells.iter().any(|cell| amount_name(cell) != AmountName::Other);
        let names_all_columns = |row: &SampleRow| is_header(row) && row.filled() == sample::usual_length(rows);
        let place = place.map(|place| rows[..place].iter().rposition(names_all_columns).map_or(place, |at| at + 1));
        let Some((above, rows)) = place.map(|place| rows.split_at(place)) else {
            return Err(sample::nothing_found(start, "a vertex and its amount"));
        };
        let commented = start.comments.last().and_then(|comment| sample::split_comment(comment, separator));
        let width = rows.iter().map(SampleRow::filled).max().unwrap_or(0);
        let commented = commented.filter(|row| row.filled() == width);
        let header =
            above.iter().rfind(|row| row.filled() >= 2).filter(|row| row.filled() <= rows[0].cells.len().max(width));
        let header = header.or(commented.as_ref());
        let layout = Self {
            separator,
            first_row: 0,
            width: header.map_or(width, SampleRow::filled),
            amounts: Vec::new(),
            kind_column: None,
            unread: None,
        };
        let mut layout =
            layout.with_columns(header, rows, index, is_alone).map_err(on_line(header.unwrap_or(&rows[0]).line))?;
        // A row above the first number that names a vertex is data too, so that its missing amount is reported.
        let titles = above
            .iter()
            .take_while(|row| is_header(row) || !row.cells.get(layout.amounts[0].vertex).is_some_and(is_known));
        layout.first_row = titles.last().map_or(0, |row| row.last_line + 1);
        Ok(layout)
    }

    fn with_columns(
        mut self,
        header: Option<&SampleRow>,
        rows: &[SampleRow],
        index: &VertexIndex,
        is_alone: bool,
    ) -> Result<Self> {
        let name = |column: usize| header.and_then(|header| header.cells.get(column)).map(String::as_str);
        let cells = |column: usize| rows.iter().filter_map(move |row| row.cells.get(column)).map(String::as_bytes);
        let is_id = |column| name(column).is_some_and(names::is_bookkeeping);
        let has_numbers = |column| cells(column).any(is_number);
        let is_signed = |column| cells(column).any(|cell| cell.starts_with(b"-") && is_number(cell));
        let header: Vec<_> = (0..self.width).map(|column| name(column).unwrap_or_default()).collect();
        let mut named = named_amounts(&header, is_alone, has_numbers, is_signed)?;
        let others: Vec<_> = (0..self.width).filter(|&column| named.iter().all(|named| named.1 != column)).collect();
        // The vertices are in the first column that holds any, unless it numbers the rows and a later one holds as many.
        let known = |column| cells(column).filter(|cell| index.knows(cell)).count();
        let spare = others.len() > 1 + usize::from(named.is_empty());
        let is_numeric = |column| cells(column).all(is_number);
        let mut candidates = others.iter().copied().filter(|&column| !name(column).is_some_and(names::is_amount));
        let first = candidates.next();
        let better = first.and_then(|first| {
            candidates.find(|&later| match known(first) {
                0 => known(later) > 0 && (spare || !is_numeric(later)),
                count => spare && is_id(first) && (known(later) >= count || name(first) == Some("")),
            })
        });
        let Some(vertex) = better.or(first) else { refuse!("there is no column for the vertices") };
        if named.is_empty() {
            let holds_amounts = |&column: &usize| column != vertex && (!spare || !is_id(column) && has_numbers(column));
            match others.iter().copied().filter(holds_amounts).collect::<Vec<_>>()[..] {
                [column] => named.push((AmountName::Other, column)),
                _ => refuse!("it is not clear which column holds the amounts; call it supply or demand in a header"),
            }
            let says = |column, kind| cells(column).any(|cell| row_kind(cell) == kind);
            let tells_apart = |&column: &usize| says(column, AmountName::Supply) && says(column, AmountName::Demand);
            self.kind_column = others.iter().copied().filter(|&column| column != vertex).find(tells_apart);
        }
        let first_amount = named.iter().map(|named| named.1).min().unwrap_or(0);
        let is_second_list = |&other: &usize| {
            let is_vertex = |cell: &[u8]| cell.is_empty() || index.knows(cell);
            vertex < first_amount
                && other > first_amount
                && others.contains(&other)
                && known(other) > 0
                && (!has_numbers(other) || cells(other).all(is_vertex) && !name(other).is_some_and(names::is_quantity))
        };
        for (name, column) in named {
            let vertex = column.checked_sub(1).filter(is_second_list).unwrap_or(vertex);
            self.amounts.push(AmountColumn { name, column, vertex });
        }
        let is_read = |column| self.amounts.iter().any(|amounts| [amounts.column, amounts.vertex].contains(&column));
        let is_aside =
            |name: &str| names::is_bookkeeping(name) || names::is_time_or_place(name) || names::is_identifier(name);
        let unread =
            (0..self.width).find(|&column| !is_read(column) && has_numbers(column) && !is_aside(header[column]));
        self.unread = unread.map(|column| header[column].to_owned());
        Ok(self)
    }
}

/// The columns called supply and demand, in that order. Other words, as in `stock,need`, count if they make a pair,
/// or if another table may have the other side.
fn named_amounts(
    header: &[&str],
    is_alone: bool,
    has_numbers: impl Fn(usize) -> bool,
    is_signed: impl Fn(usize) -> bool,
) -> Result<Vec<(AmountName, usize)>> {
    let (mut named, mut implied) = (Vec::new(), Vec::new());
    for (kind, words) in [(AmountName::Supply, SUPPLY_WORDS), (AmountName::Demand, DEMAND_WORDS)] {
        let implies = |&column: &usize| {
            has_numbers(column) && names::words(header[column]).iter().any(|word| words.contains(&word.as_str()))
        };
        let mut called: Vec<_> = (0..header.len()).filter(|&column| amount_name(header[column]) == kind).collect();
        // `supply node` heads the vertices of `supply`.
        if called.len() > 1 {
            called.retain(|&column| has_numbers(column));
        }
        match (&called[..], &(0..header.len()).filter(implies).collect::<Vec<_>>()[..]) {
            (&[column], _) => named.push((kind, column)),
            ([], &[column]) => implied.push((kind, column)),
            ([], _) => {}
            _ => refuse!("several columns are called supply or demand; keep one of each"),
        }
    }
    let is_one_side = !is_alone && named.is_empty() && matches!(implied[..], [(_, column)] if !is_signed(column));
    if is_one_side || named.len() + implied.len() == 2 && !named.iter().any(|named| is_signed(named.1)) {
        named.append(&mut implied);
        named.sort_unstable();
        named.dedup_by_key(|named| named.1);
    }
    Ok(named)
}

/// What a cell such as `supply` or `Sink` says of its row's amount.
pub(super) fn row_kind(cell: &[u8]) -> AmountName {
    match &cell.to_ascii_lowercase()[..] {
        b"supply" | b"supplier" | b"source" | b"producer" => AmountName::Supply,
        b"demand" | b"customer" | b"sink" | b"consumer" => AmountName::Demand,
        _ => AmountName::Other,
    }
}

fn amount_name(name: &str) -> AmountName {
    let has = |forms: [&str; 2]| names::words(name).iter().any(|word| forms.contains(&word.as_str()));
    match (has(["supply", "supplies"]), has(["demand", "demands"])) {
        (true, false) => AmountName::Supply,
        (false, true) => AmountName::Demand,
        _ => AmountName::Other,
    }
}
