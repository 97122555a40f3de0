//! Reads DIMACS files, Matrix Market files and edge lists in one pass, as people save them.
//!
//! What is ambiguous, truncated or at odds with its own header is refused with its line and cause.
//! `docs/formats.md` has the rules.

mod arcs;
mod dimacs;
mod edge_list;
mod fields;
mod lines;
mod matrix_market;
mod memory;
mod number;
mod options;
#[cfg(test)]
mod tests;

use std::io::Read;

pub use options::{Column, Format, ReadOptions, Role};

use crate::control::Control;
use crate::graph::{BipartiteGraph, Graph, Numbers};
use crate::{Error, Result, refuse};
use lines::{Lines, Opening};

/// The most bytes in a line, or in a row whose quoted cells span lines.
pub const MAX_LINE_BYTES: usize = 1 << 20;
/// The most cells in a row.
pub const MAX_CELLS: usize = 4096;
/// How many vertices a file may declare beyond two for each arc, so that a tiny file cannot claim all memory.
pub const MAX_SPARE_VERTICES: usize = 10_000_000;

/// What a file calls its vertices, by index. Labels are distinct, and integers ascend.
#[derive(Clone, Debug, PartialEq)]
pub enum Labels {
    Ints(Vec<i64>),
    Text(Vec<String>),
}

/// A graph and what else its file says. Matrices have no labels.
#[derive(Debug)]
pub enum Problem {
    /// `sources` and `sinks` are indices, and empty if the file names none. `supply` has an entry for each vertex.
    Network {
        graph: Graph,
        labels: Option<Labels>,
        sources: Vec<u32>,
        sinks: Vec<u32>,
        supply: Option<Numbers>,
    },
    Bipartite {
        graph: BipartiteGraph,
        row_labels: Option<Labels>,
        col_labels: Option<Labels>,
    },
}

/// Reads uncompressed bytes, which need no buffering. An error of `source` comes back as [`Error::Io`].
pub fn read(mut source: impl Read, options: &ReadOptions, control: &Control) -> Result<Problem> {
    read_stream(&mut source, options, control)
}

fn read_stream(source: &mut dyn Read, options: &ReadOptions, control: &Control) -> Result<Problem> {
    options.check()?;
    let mut lines = Lines::new(source, control)?;
    let opening = lines.opening()?;
    match options.format.map_or_else(|| detect(&opening), Ok)? {
        Format::Dimacs => dimacs::read(&mut lines, options, control),
        Format::MatrixMarket => matrix_market::read(&mut lines, &opening, options),
        Format::EdgeList => edge_list::read(&mut lines, &opening, options, control),
    }
}

fn detect(opening: &Opening) -> Result<Format> {
    if opening.banner.is_some() {
        return Ok(Format::MatrixMarket);
    }
    if dimacs::recognises(&opening.records) {
        return Ok(Format::Dimacs);
    }
    const FOREIGN: [&str; 9] = ["{", "[{", "[[", "<?", "<!", "<graphml", "*vertices", "graph [", "digraph "];
    if let Some(first) = opening.records.first() {
        let text = first.text.trim().to_lowercase();
        if text == "[" || FOREIGN.iter().any(|start| text.starts_with(start)) {
            let start = shown(first.text.as_bytes());
            refuse!(
                "line {}: {start} does not start a DIMACS file, a Matrix Market file or an edge list",
                first.number
            );
        }
    }
    Ok(Format::EdgeList)
}

/// Puts the line before the cause of an input error.
fn on_line(number: u64) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input(cause) => Error::Input(format!("line {number}: {cause}")),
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
