//! Reads DIMACS, Matrix Market and TNTP files, edge lists and labelled tables in one pass, as people save them.
//!
//! A file that is ambiguous, truncated or at odds with its own header is refused, with the line and the cause.
//! One that is legal but probably not what was meant is read, with warnings. `docs/formats.md` has the rules.

mod arcs;
mod cells;
mod delimited;
mod dimacs;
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
use crate::{Error, Result, refuse};
use lines::{FileStart, LineReader};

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

/// Reads a table of vertices and amounts, and makes them the supplies and demands of `problem`.
///
/// A bipartite graph becomes a network with an unbounded arc from the row to the column of each edge.
pub fn read_supply(mut source: impl Read, problem: FileProblem, control: &Control) -> Result<FileProblem> {
    let outcome = LineReader::new(&mut source, control).and_then(|mut lines| {
        let start = lines.start()?;
        delimited::read_supply(&mut lines, &start, problem)
    });
    outcome.map_err(in_place("the supply table"))
}

fn read_stream(source: &mut dyn Read, options: &ReadOptions, control: &Control) -> Result<FileContents> {
    options.check()?;
    let (mut lines, mut warnings) = (LineReader::new(source, control)?, Vec::new());
    let start = lines.start()?;
    let format = if options.format.is_some() { options.format } else { announced_format(&start)? };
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
fn announced_format(start: &FileStart) -> Result<Option<FileFormat>> {
    if start.banner.is_some() {
        return Ok(Some(FileFormat::MatrixMarket));
    }
    if dimacs::recognises(&start.records) {
        return Ok(Some(FileFormat::Dimacs));
    }
    if tntp::recognises(&start.records) {
        return Ok(Some(FileFormat::Tntp));
    }
    const FOREIGN: [&str; 9] = ["{", "[{", "[[", "<?", "<!", "<graphml", "*vertices", "graph [", "digraph "];
    if let Some(first) = start.records.first() {
        let text = first.text.trim().to_lowercase();
        if text == "[" || text.contains("%%matrixmarket") || FOREIGN.iter().any(|mark| text.starts_with(mark)) {
            let (line, text) = (first.number, shown(first.text.as_bytes()));
            refuse!("line {line}: {text} does not start a DIMACS, Matrix Market or TNTP file, an edge list or a table");
        }
    }
    Ok(None)
}

/// Puts the line before the cause of an input error.
fn on_line(number: u64) -> impl Fn(Error) -> Error {
    move |error| in_place(format_args!("line {number}"))(error)
}

fn in_place(place: impl std::fmt::Display) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input(cause) => Error::Input(format!("{place}: {cause}")),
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
