//! Reads DIMACS, Matrix Market and TNTP files, edge lists and labelled tables in one pass, as people save them.
//!
//! A file that is ambiguous, truncated or at odds with its own header is refused, with the line and the cause.
//! One that is legal but probably not what was meant is read, with warnings. `docs/formats.md` has the rules.

mod arcs;
mod binary;
mod cells;
mod delimited;
mod dimacs;
mod foreign;
mod lines;
mod matrix_market;
mod memory;
mod number;
mod options;
mod problem;
#[cfg(test)]
mod tests;
mod tntp;

use std::io::Read;

pub use options::{ColumnChoice, ColumnRole, FileFormat, ReadOptions};
pub use problem::{FileContents, FileLabels, FileProblem};

use crate::base::control::Control;
use crate::{Error, Remark, Result};
use lines::{FileStart, LineReader};

#[cfg(feature = "python")]
pub(crate) use delimited::names::{is_identifier, is_kind_of_vertex, is_margin};

/// The most bytes in a line, or in a row whose quoted cells span lines.
const MAX_LINE_BYTES: usize = 1 << 20;
/// The most cells in a row.
const MAX_CELLS: usize = 4096;
/// How many vertices a file may declare beyond two for each arc, so that a tiny file cannot claim all memory.
const MAX_SPARE_VERTICES: usize = 10_000_000;

/// Reads a graph from uncompressed bytes, which need no buffering. An error of `source` comes back as [`Error::Io`].
pub fn read(mut source: impl Read, options: &ReadOptions, control: &Control) -> Result<FileContents> {
    read_stream(&mut source, options, control)
}

/// Reads tables of vertices and amounts, each with its name, and makes them the supplies and demands of the problem.
///
/// A bipartite graph becomes a network with an unbounded arc from the row to the column of each edge.
pub fn read_supply<R: Read>(
    tables: &mut [(String, R)],
    FileContents { problem, mut warnings }: FileContents,
    control: &Control,
) -> Result<FileContents> {
    let is_alone = tables.len() == 1;
    let mut reader = delimited::SupplyReader::new(&problem, is_alone)?;
    for (name, source) in tables {
        let place = if is_alone { "the supply table".into() } else { format!("the table {}", shown(name.as_bytes())) };
        let unread = LineReader::new(source, control).and_then(|mut lines| reader.take_table(&mut lines, &place));
        warnings.extend(unread.map_err(in_place(&place))?);
    }
    let amounts = reader.finish().map_err(in_place(if is_alone { "the supply table" } else { "the supply tables" }))?;
    Ok(FileContents { problem: amounts.given_to(problem)?, warnings })
}

fn read_stream(source: &mut dyn Read, options: &ReadOptions, control: &Control) -> Result<FileContents> {
    options.check()?;
    let mut lines = LineReader::new(source, control)?;
    let mut warnings = Vec::new();
    let start = lines.start()?;
    let format = if options.format.is_some() { options.format } else { announced_format(&start, options)? };
    let problem = match format {
        Some(FileFormat::Dimacs) => dimacs::read(&mut lines, options, control, &mut warnings),
        Some(FileFormat::MatrixMarket) => matrix_market::read(&mut lines, &start, options, control),
        Some(FileFormat::Tntp) => tntp::read(&mut lines, options, control, &mut warnings),
        Some(FileFormat::EdgeList | FileFormat::Table) | None => {
            delimited::read(&mut lines, &start, options, control, &mut warnings)
        }
    }?;
    Ok(FileContents { problem, warnings })
}

/// The format that the first lines announce. Edge lists and tables announce none.
fn announced_format(start: &FileStart, options: &ReadOptions) -> Result<Option<FileFormat>> {
    if start.banner.is_some() {
        return Ok(Some(FileFormat::MatrixMarket));
    }
    if dimacs::recognises(&start.records) {
        return Ok(Some(FileFormat::Dimacs));
    }
    if tntp::recognises(&start.records) {
        return Ok(Some(FileFormat::Tntp));
    }
    foreign::refuse_announced(start)?;
    if options.column(ColumnRole::Tail).is_none() {
        foreign::refuse_metis(start)?;
    }
    Ok(None)
}

/// Puts the line before the cause of an input error.
fn on_line(number: u64) -> impl Fn(Error) -> Error {
    move |error| in_place(format_args!("line {number}"))(error)
}

fn in_place(place: impl std::fmt::Display) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input(remark) => Error::Input(Remark { cause: format!("{place}: {}", remark.cause), ..remark }),
        other => other,
    }
}

/// Text from a file, quoted, shortened and safe to print.
fn shown(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = String::from_utf8_lossy(text);
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
