//! The `p max`, `p min` and `p asn` files of the first DIMACS implementation challenge.

use std::collections::BTreeMap;

use super::arcs::{Arcs, Kind, Promise};
use super::fields::Fields;
use super::lines::{Line, Lines, is_dimacs_comment};
use super::number::{self, Number};
use super::{Labels, Problem, ReadOptions, Role, memory, on_line, shown};
use crate::control::Control;
use crate::graph::{MAX_ARCS, MAX_VERTICES, Numbers};
use crate::{Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Task {
    MaxFlow,
    MinCost,
    Assignment,
}

/// What an `n` line says of a vertex.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Source,
    Sink,
    Supply(Number),
    Row,
}

struct Reader {
    task: Task,
    n: usize,
    promise: Promise,
    marks: BTreeMap<u32, Mark>,
    arcs: Arcs,
}

/// Also recognises files that lack their `p` line or pose another problem, so that they are refused as such.
pub fn recognises(records: &[Line]) -> bool {
    let mut lines = records.iter().map(|line| line.text.to_lowercase());
    let mut only_dimacs_lines = true;
    let mut arcs = 0;
    let posed = lines.any(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "max" | "min" | "asn" | "sp" | "edge" | "col" | "mat", _, ..] => true,
        ["c", ..] | ["n", _] | ["n", _, _] => false,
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

pub fn read(lines: &mut Lines, options: &ReadOptions, control: &Control) -> Result<Problem> {
    if !options.columns.is_empty() {
        refuse!("columns does not apply to a DIMACS file, whose fields are fixed");
    }
    let (mut fields, mut reader) = (Fields::default(), None::<Reader>);
    while lines.advance_to_record()? {
        let line = lines.text();
        // Generators also write `c-----` and `cComment`.
        if is_dimacs_comment(line) || line[0] == b'c' {
            continue;
        }
        let outcome = fields.split_words(line).and_then(|()| match &mut reader {
            Some(reader) => reader.take(line, &fields),
            None => Reader::new(line, &fields, lines.number(), options).map(|new| reader = Some(new)),
        });
        outcome.map_err(on_line(lines.number()))?;
    }
    match reader {
        Some(reader) => reader.finish(control),
        None => refuse!("the file has no problem line, such as `p max VERTICES ARCS`"),
    }
}

impl Reader {
    fn new(line: &[u8], fields: &Fields, line_number: u64, options: &ReadOptions) -> Result<Self> {
        let word = |index| fields.raw(line, index);
        if fields.len() != 4 || !word(0).eq_ignore_ascii_case(b"p") {
            refuse!("expected a problem line, such as `p max VERTICES ARCS`, but found {}", shown(line));
        }
        let (task, roles): (_, &[Role]) = match &word(1).to_ascii_lowercase()[..] {
            b"max" => (Task::MaxFlow, &[Role::Capacity]),
            b"min" => (Task::MinCost, &[Role::Lower, Role::Capacity, Role::Cost]),
            b"asn" => (Task::Assignment, &[Role::Cost]),
            other => refuse!("the problem is {}, but must be max, min or asn", shown(other)),
        };
        if options.bipartite && task != Task::Assignment {
            refuse!("this is a flow problem; only a `p asn` file holds a bipartite graph");
        }
        let n = number::count(word(2), "vertices", MAX_VERTICES)?;
        let promise =
            Promise { line: line_number, what: "arcs", count: number::count(word(3), "arcs", MAX_ARCS)?, seen: 0 };
        promise.check_vertices(n)?;
        let kind = Kind::new(task == Task::Assignment, options.directed.unwrap_or(true));
        Ok(Self { task, n, promise, marks: BTreeMap::new(), arcs: Arcs::new(kind, roles) })
    }

    fn take(&mut self, line: &[u8], fields: &Fields) -> Result<()> {
        let (is_arc, (length, form)) = match (fields.raw(line, 0), self.task) {
            (b"a" | b"A", Task::MaxFlow) => (true, (4, "a TAIL HEAD CAPACITY")),
            (b"a" | b"A", Task::MinCost) => (true, (6, "a TAIL HEAD LOWER CAPACITY COST")),
            (b"a" | b"A", Task::Assignment) => (true, (4, "a ROW COLUMN COST")),
            (b"n" | b"N", Task::MaxFlow) => (false, (3, "n VERTEX s|t")),
            (b"n" | b"N", Task::MinCost) => (false, (3, "n VERTEX SUPPLY")),
            (b"n" | b"N", Task::Assignment) => (false, (2, "n ROW")),
            (b"p" | b"P", _) => refuse!("line {} has posed the problem already", self.promise.line),
            _ => refuse!("a line must start with c, n or a, but this is {}", shown(line)),
        };
        if fields.len() != length {
            refuse!("expected `{form}`, but found {}", shown(line));
        }
        let vertex = number::index(fields.raw(line, 1), "vertex", self.n)?;
        if is_arc { self.take_arc(vertex, line, fields) } else { self.take_mark(vertex, fields.raw(line, length - 1)) }
    }

    fn take_arc(&mut self, tail: u32, line: &[u8], fields: &Fields) -> Result<()> {
        self.promise.add_one()?;
        let head = number::index(fields.raw(line, 2), "vertex", self.n)?;
        if self.task == Task::Assignment && (!self.marks.contains_key(&tail) || self.marks.contains_key(&head)) {
            refuse!("an arc must run from a vertex that an n line above lists to one that none does");
        }
        let mut amounts = [Number::Int(0); 3];
        for (amount, index) in amounts.iter_mut().zip(3..fields.len()) {
            *amount = Number::parse(fields.raw(line, index))?;
        }
        self.arcs.push(tail, head, &amounts)
    }

    fn take_mark(&mut self, vertex: u32, last: &[u8]) -> Result<()> {
        let mark = match (self.task, last) {
            (Task::MaxFlow, b"s" | b"S") => Mark::Source,
            (Task::MaxFlow, b"t" | b"T") => Mark::Sink,
            (Task::MaxFlow, _) => refuse!("a terminal is s or t, not {}", shown(last)),
            (Task::MinCost, _) => Mark::Supply(Number::parse(last)?),
            (Task::Assignment, _) if self.arcs.len() > 0 => refuse!("the n lines must come before the arcs"),
            (Task::Assignment, _) => Mark::Row,
        };
        if mark == Mark::Supply(Number::UNBOUNDED) {
            refuse!("the supply must be finite");
        }
        if self.marks.insert(vertex, mark).is_some() {
            refuse!("vertex {} has an n line already", vertex + 1);
        }
        Ok(())
    }

    fn finish(self, control: &Control) -> Result<Problem> {
        self.promise.require_kept()?;
        if self.task == Task::Assignment {
            return self.finish_assignment(control);
        }
        let marked =
            |wanted| self.marks.iter().filter(|&(_, &mark)| mark == wanted).map(|(&vertex, _)| vertex).collect();
        let (sources, sinks) = (marked(Mark::Source), marked(Mark::Sink));
        let supply = (self.task == Task::MinCost).then(|| self.supply(control)).transpose()?;
        let labels = Some(Labels::Ints(memory::collect((0..self.n).map(|vertex| vertex as i64 + 1))?));
        Ok(Problem::Network { graph: self.arcs.into_graph(self.n)?, labels, sources, sinks, supply })
    }

    /// Each vertex's mark, in order.
    fn all_marks(&self) -> impl Iterator<Item = Option<Mark>> {
        let mut marks = self.marks.iter().peekable();
        (0..self.n as u32).map(move |vertex| marks.next_if(|&(&marked, _)| marked == vertex).map(|(_, &mark)| mark))
    }

    fn supply(&self, control: &Control) -> Result<Numbers> {
        let (mut supply, mut pulse) = (Numbers::Ints(Vec::new()), control.pulse());
        for mark in self.all_marks() {
            pulse.add(1)?;
            if let Some(Mark::Supply(amount)) = mark { amount } else { Number::Int(0) }.append_to(&mut supply)?;
        }
        Ok(supply)
    }

    /// Numbers each side from zero, and keeps the file's numbers as labels.
    fn finish_assignment(mut self, control: &Control) -> Result<Problem> {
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
        self.arcs.into_bipartite((rows.len(), cols.len()), Some((Labels::Ints(rows), Labels::Ints(cols))))
    }
}
