//! The files of the DIMACS implementation challenges: `p max`, `p min`, `p asn`, `p sp` and `p edge`.

use std::collections::BTreeMap;

use super::arcs::{ArcCollector, DeclaredCount, GraphKind};
use super::cells::LineCells;
use super::lines::{LineReader, NumberedLine, is_dimacs_comment};
use super::number::{self, ParsedNumber};
use super::{ColumnRole, FileLabels, FileProblem, ReadOptions, memory, on_line, shown};
use crate::base::control::Control;
use crate::graph::{MAX_ARCS, MAX_VERTICES};
use crate::numbers::Numbers;
use crate::{Remark, Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
enum DimacsProblem {
    MaxFlow,
    MinCost,
    Assignment,
    ShortestPath,
    /// An undirected graph, as for colouring and cliques.
    Edges,
}

/// What an `n` line says of a vertex.
#[derive(Clone, Copy, PartialEq)]
enum VertexLine {
    Source,
    Sink,
    Supply(ParsedNumber),
    Row,
    /// A vertex weight, which is not read.
    Weight,
}

struct DimacsReader {
    problem: DimacsProblem,
    n: usize,
    declared: DeclaredCount,
    /// Whether the `e` lines have a weight. The first one decides.
    weighted: bool,
    weight_role: ColumnRole,
    marks: BTreeMap<u32, VertexLine>,
    arcs: ArcCollector,
}

/// Also recognises files that lack their `p` line or pose another problem, so that they are refused as such.
pub(super) fn recognises(records: &[NumberedLine]) -> bool {
    let mut lines = records.iter().map(|line| line.text.to_lowercase());
    let mut only_dimacs_lines = true;
    let mut arcs = 0;
    let posed = lines.any(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "max" | "min" | "asn" | "sp" | "edge" | "edges" | "col" | "mat", _, ..] => true,
        ["c", ..] | ["n", _] | ["n", _, _] => false,
        [first, ..] if first.starts_with("c-") => false,
        ["a", tail, _, _, ..] if number::is_number(tail.as_bytes()) => {
            arcs += 1;
            false
        }
        _ => {
            only_dimacs_lines = false;
            false
        }
    });
    posed || only_dimacs_lines && arcs > 1
}

pub(super) fn read(
    lines: &mut LineReader,
    options: &ReadOptions,
    control: &Control,
    warnings: &mut Vec<Remark>,
) -> Result<FileProblem> {
    if !options.columns.is_empty() {
        refuse!("columns does not apply to a DIMACS file, whose fields are fixed");
    }
    let (mut cells, mut reader) = (LineCells::default(), None::<DimacsReader>);
    while lines.advance_to_record()? {
        let line = lines.text();
        // Generators also write `c-----` and `cComment`.
        if is_dimacs_comment(line) || line[0] == b'c' {
            continue;
        }
        let outcome = cells.split_words(line).and_then(|()| match &mut reader {
            Some(reader) => reader.take(line, &cells),
            None => DimacsReader::new(line, &cells, lines.number(), options).map(|new| reader = Some(new)),
        });
        outcome.map_err(on_line(lines.number()))?;
    }
    match reader {
        Some(mut reader) => {
            reader.warn(options, warnings);
            reader.finish(control)
        }
        None => refuse!("the file has no problem line, such as `p max VERTICES ARCS`"),
    }
}

impl DimacsReader {
    fn new(line: &[u8], cells: &LineCells, line_number: u64, options: &ReadOptions) -> Result<Self> {
        let word = |index| cells.raw(line, index);
        if cells.len() != 4 || !word(0).eq_ignore_ascii_case(b"p") {
            refuse!("expected a problem line, such as `p max VERTICES ARCS`, but found {}", shown(line));
        }
        let (problem, roles): (_, &[ColumnRole]) = match &word(1).to_ascii_lowercase()[..] {
            b"max" => (DimacsProblem::MaxFlow, &[ColumnRole::Capacity]),
            b"min" => (DimacsProblem::MinCost, &[ColumnRole::Lower, ColumnRole::Capacity, ColumnRole::Cost]),
            b"asn" => (DimacsProblem::Assignment, &[ColumnRole::Cost]),
            b"sp" => (DimacsProblem::ShortestPath, &[ColumnRole::Cost]),
            b"edge" | b"edges" | b"col" => (DimacsProblem::Edges, &[]),
            other => refuse!("the problem is {}, but must be max, min, asn, sp or edge", shown(other)),
        };
        if options.bipartite && problem != DimacsProblem::Assignment {
            refuse!("this is a network; only a `p asn` file holds a bipartite graph");
        }
        let n = number::count(word(2), "vertices", MAX_VERTICES)?;
        let declared = DeclaredCount::new(line_number, "arcs", number::count(word(3), "arcs", MAX_ARCS)?);
        declared.check_vertices(n)?;
        let kind = GraphKind::new(
            problem == DimacsProblem::Assignment,
            options.directed.unwrap_or(problem != DimacsProblem::Edges),
        );
        Ok(Self {
            problem,
            n,
            declared,
            weighted: false,
            weight_role: options.default_role(),
            marks: BTreeMap::new(),
            arcs: ArcCollector::new(kind, roles),
        })
    }

    fn take(&mut self, line: &[u8], cells: &LineCells) -> Result<()> {
        let is_edge = self.problem == DimacsProblem::Edges && cells.raw(line, 0).eq_ignore_ascii_case(b"e");
        if is_edge && self.arcs.len() == 0 && cells.len() == 4 {
            (self.weighted, self.arcs) = (true, ArcCollector::new(self.arcs.kind, &[self.weight_role]));
        }
        let (is_arc, (length, form)) = match (cells.raw(line, 0), self.problem) {
            (b"a" | b"A", DimacsProblem::MaxFlow) => (true, (4, "a TAIL HEAD CAPACITY")),
            (b"a" | b"A", DimacsProblem::MinCost) => (true, (6, "a TAIL HEAD LOWER CAPACITY COST")),
            (b"a" | b"A", DimacsProblem::Assignment) => (true, (4, "a ROW COLUMN COST")),
            (b"a" | b"A", DimacsProblem::ShortestPath) => (true, (4, "a TAIL HEAD LENGTH")),
            _ if is_edge => (true, if self.weighted { (4, "e VERTEX VERTEX WEIGHT") } else { (3, "e VERTEX VERTEX") }),
            (b"n" | b"N", DimacsProblem::Edges) => (false, (3, "n VERTEX WEIGHT")),
            (b"n" | b"N", DimacsProblem::MaxFlow) => (false, (3, "n VERTEX s|t")),
            (b"n" | b"N", DimacsProblem::MinCost) => (false, (3, "n VERTEX SUPPLY")),
            (b"n" | b"N", DimacsProblem::Assignment) => (false, (2, "n ROW")),
            // The dimension, the coordinates and the parameters that a generator used.
            (b"d" | b"v" | b"x", DimacsProblem::Edges) => return Ok(()),
            (b"p" | b"P", _) => refuse!("line {} has posed the problem already", self.declared.line),
            (_, DimacsProblem::ShortestPath) => refuse!("a line must start with c or a, but this is {}", shown(line)),
            (_, DimacsProblem::Edges) => {
                refuse!("a line must start with c, e, n, d, v or x, but this is {}", shown(line))
            }
            _ => refuse!("a line must start with c, n or a, but this is {}", shown(line)),
        };
        if cells.len() != length {
            refuse!("expected `{form}`, but found {}", shown(line));
        }
        let vertex = number::index(cells.raw(line, 1), "vertex", self.n)?;
        if is_arc { self.take_arc(vertex, line, cells) } else { self.take_mark(vertex, cells.raw(line, length - 1)) }
    }

    fn take_arc(&mut self, tail: u32, line: &[u8], cells: &LineCells) -> Result<()> {
        self.declared.add_one()?;
        let head = number::index(cells.raw(line, 2), "vertex", self.n)?;
        if self.problem == DimacsProblem::Assignment
            && (!self.marks.contains_key(&tail) || self.marks.contains_key(&head))
        {
            refuse!("an arc must run from a vertex that an n line above lists to one that none does");
        }
        let mut amounts = [ParsedNumber::Int(0); 3];
        for (amount, index) in amounts.iter_mut().zip(3..cells.len()) {
            *amount = ParsedNumber::parse(cells.raw(line, index))?;
        }
        // Several solvers write -1 for no bound. Beside a negative lower bound it could be a true capacity.
        match (self.problem, &mut amounts) {
            (DimacsProblem::MaxFlow, [capacity @ ParsedNumber::Int(-1), ..]) => *capacity = ParsedNumber::UNBOUNDED,
            (DimacsProblem::MinCost, [lower, capacity @ ParsedNumber::Int(-1), _]) if lower.float() >= 0.0 => {
                *capacity = ParsedNumber::UNBOUNDED;
            }
            _ => {}
        }
        self.arcs.push(tail, head, &amounts)
    }

    fn take_mark(&mut self, vertex: u32, last: &[u8]) -> Result<()> {
        let mark = match (self.problem, last) {
            (DimacsProblem::MaxFlow, b"s" | b"S") => VertexLine::Source,
            (DimacsProblem::MaxFlow, b"t" | b"T") => VertexLine::Sink,
            (DimacsProblem::MaxFlow, _) => refuse!("a terminal is s or t, not {}", shown(last)),
            (DimacsProblem::MinCost, _) => VertexLine::Supply(ParsedNumber::parse(last)?),
            (DimacsProblem::Assignment, _) if self.arcs.len() > 0 => refuse!("the n lines must come before the arcs"),
            (DimacsProblem::Assignment, _) => VertexLine::Row,
            (DimacsProblem::Edges | DimacsProblem::ShortestPath, _) => VertexLine::Weight,
        };
        if mark == VertexLine::Supply(ParsedNumber::UNBOUNDED) {
            refuse!("the supply must be finite");
        }
        if self.marks.insert(vertex, mark).is_some() {
            refuse!("vertex {} has an n line already", vertex + 1);
        }
        Ok(())
    }

    fn warn(&mut self, options: &ReadOptions, warnings: &mut Vec<Remark>) {
        if self.problem != DimacsProblem::Edges {
            return;
        }
        // Many published colouring files count each edge from both its ends.
        let DeclaredCount { line, count, seen, .. } = self.declared;
        if count == 2 * seen && seen > 0 {
            warnings.push(format!("line {line} declares {count} edges, twice the {seen} that the file has").into());
            self.declared.count = seen;
        }
        if !self.marks.is_empty() {
            warnings.push("the vertex weights on the n lines are not read".to_owned().into());
        }
        if options.directed.is_none() {
            warnings.extend(self.arcs.doubled_edges_warning());
        }
    }

    fn finish(self, control: &Control) -> Result<FileProblem> {
        self.declared.require_all_seen()?;
        if self.problem == DimacsProblem::Assignment {
            return self.finish_assignment(control);
        }
        let marked =
            |wanted| self.marks.iter().filter(|&(_, &mark)| mark == wanted).map(|(&vertex, _)| vertex).collect();
        let (sources, sinks) = (marked(VertexLine::Source), marked(VertexLine::Sink));
        let supply = (self.problem == DimacsProblem::MinCost).then(|| self.supply(control)).transpose()?;
        let labels = Some(FileLabels::from_one(self.n)?);
        Ok(FileProblem::Network { graph: self.arcs.into_graph(self.n)?, labels, sources, sinks, supply, demand: None })
    }

    /// Each vertex's mark, in order.
    fn all_marks(&self) -> impl Iterator<Item = Option<VertexLine>> {
        let mut marks = self.marks.iter().peekable();
        (0..self.n as u32).map(move |vertex| marks.next_if(|&(&marked, _)| marked == vertex).map(|(_, &mark)| mark))
    }

    fn supply(&self, control: &Control) -> Result<Numbers> {
        let (mut supply, mut pulse) = (Numbers::Ints(Vec::new()), control.pulse());
        for mark in self.all_marks() {
            pulse.add(1)?;
            if let Some(VertexLine::Supply(amount)) = mark { amount } else { ParsedNumber::Int(0) }
                .append_to(&mut supply)?;
        }
        Ok(supply)
    }

    /// Numbers each side from zero, and keeps the file's numbers as labels.
    fn finish_assignment(mut self, control: &Control) -> Result<FileProblem> {
        let (mut rows, mut cols, mut place, mut pulse) = (Vec::new(), Vec::new(), Vec::new(), control.pulse());
        for (label, mark) in (1..).zip(self.all_marks()) {
            pulse.add(1)?;
            let side = if mark.is_some() { &mut rows } else { &mut cols };
            memory::push(&mut place, side.len() as u32)?;
            memory::push(side, label)?;
        }
        for end in self.arcs.tails.iter_mut().chain(&mut self.arcs.heads) {
            pulse.add(1)?;
            *end = place[*end as usize];
        }
        self.arcs.into_bipartite((rows.len(), cols.len()), Some((FileLabels::Ints(rows), FileLabels::Ints(cols))))
    }
}
