//! Tables with one arc a row. The opening rows decide the layout, and every row is then held to it.

mod decimals;
mod doubts;
mod interner;
mod layout;
mod names;
mod roles;
mod scanner;
mod vertices;

use super::arcs::{Arcs, Kind};
use super::fields::{Fields, Separator};
use super::lines::{Lines, Opening};
use super::number::Number;
use super::{MAX_LINE_BYTES, Problem, ReadOptions, Role, on_line, shown};
use crate::control::Control;
use crate::{Error, Result, refuse};
use decimals::Decimals;
use doubts::Doubts;
use layout::{Layout, MAX_ROW_LINES};
use roles::Roles;
use scanner::Scanner;
use vertices::Vertices;

const TRIAL_BYTES: usize = 4096;
/// One thread stores all the rows, so more than this many would wait for it.
const MOST_SCANNERS: usize = 4;

struct Reader {
    layout: Layout,
    roles: Roles,
    /// The tails' names and, in a bipartite graph, the heads' own.
    vertices: Vertices,
    cols: Option<Vertices>,
    decimals: Decimals,
    doubts: Doubts,
    arcs: Arcs,
}

pub fn read(lines: &mut Lines, opening: &Opening, options: &ReadOptions, control: &Control) -> Result<Problem> {
    let layout = Layout::find(opening, options)?;
    let roles = Roles::assign(&layout, options).map_err(on_line(layout.line))?;
    let kind = Kind::new(options.bipartite, options.directed.unwrap_or(true));
    let mut reader = Reader {
        arcs: Arcs::new(kind, &roles.amounts.iter().map(|&(role, _)| role).collect::<Vec<_>>()),
        decimals: Decimals::new(layout.separator == Separator::Byte(b';')),
        vertices: Vertices::default(),
        cols: options.bipartite.then(Vertices::default),
        doubts: Doubts::default(),
        layout,
        roles,
    };
    let mut fields = Fields::default();
    let scanner = Scanner::new(reader.layout.separator, reader.layout.width, &reader.roles);
    let mut scanners = vec![scanner; control.parts(usize::MAX).min(MOST_SCANNERS)];
    while lines.advance_to_record()? {
        let number = lines.number();
        if number >= reader.layout.first_row {
            reader.take_record(lines, &mut fields, number)?;
            reader.take_usual_rows(lines, &mut scanners, control)?;
        }
    }
    reader.doubts.settle_comments(lines.tight_comment)?;
    if options.column(Role::Tail).is_none() {
        doubts::settle_size_line(&reader.layout, &reader.arcs)?;
    }
    reader.finish(control)
}

impl Reader {
    /// Takes the buffered rows, up to the first that needs [`Self::take_record`].
    fn take_usual_rows(&mut self, lines: &mut Lines, scanners: &mut [Scanner], control: &Control) -> Result<()> {
        let mark = self.decimals.settled_mark().filter(|&mark| self.layout.separator != Separator::Byte(mark));
        let (mut number, mut at) = (lines.number(), 0);
        let bytes = lines.unread();
        // Threads share the rest of the buffer only once its first rows have proved usual.
        for (reach, parts) in [(TRIAL_BYTES, 1), (bytes.len(), control.parts(bytes.len()).min(scanners.len()))] {
            let (reach, first) = (reach.min(bytes.len()).max(at), at);
            let border = |part: usize| match first + (reach - first) * part / parts {
                middle if part == 0 || part == parts => middle,
                middle => memchr::memchr(b'\n', &bytes[middle..]).map_or(reach, |offset| middle + offset + 1),
            };
            let scan =
                |(part, scanner): (usize, &mut Scanner)| scanner.scan_rows(bytes, border(part)..border(part + 1), mark);
            match &mut scanners[..parts] {
                [only] => scan((0, only)),
                several => _ = control.map(several.iter_mut().enumerate(), scan),
            }
            for scanner in &scanners[..parts] {
                if scanner.scanned.start != at {
                    break;
                }
                for (&[tail, head], amounts) in scanner.rows() {
                    number += 1;
                    let tail = self.vertices.integer_code(tail)?;
                    let head = self.cols.as_mut().unwrap_or(&mut self.vertices).integer_code(head)?;
                    self.arcs.push(tail, head, amounts).map_err(on_line(number))?;
                }
                at = scanner.scanned.end;
            }
            if at < reach {
                break;
            }
        }
        lines.skip_unread(at, number);
        Ok(())
    }

    #[inline]
    fn take_record(&mut self, lines: &mut Lines, fields: &mut Fields, number: u64) -> Result<()> {
        let separator = self.layout.separator;
        if fields.split(lines.text(), separator).map_err(on_line(number))? {
            return self.take_row(lines.text(), fields, number).map_err(on_line(number));
        }
        let mut row = lines.text().to_vec();
        for _ in 1..MAX_ROW_LINES {
            if !lines.advance()? || row.len() + lines.text().len() >= MAX_LINE_BYTES {
                break;
            }
            row.push(b'\n');
            row.extend_from_slice(lines.text());
            if fields.split(&row, separator).map_err(on_line(number))? {
                return self.take_row(&row, fields, number).map_err(on_line(number));
            }
        }
        refuse!("line {number}: a quote is never closed")
    }

    #[inline]
    fn take_row(&mut self, row: &[u8], fields: &Fields, number: u64) -> Result<()> {
        let (filled, width) = (fields.filled(), self.layout.width);
        if filled == 0 {
            return Ok(());
        }
        if filled > width || fields.len() < self.roles.needed {
            let first = self.layout.line;
            refuse!("the table that starts on line {first} has {width} columns, but {} fills {filled}", shown(row));
        }
        let mut amounts = [Number::Int(0); Role::ALL.len()];
        for (amount, &(role, column)) in amounts.iter_mut().zip(&self.roles.amounts) {
            *amount = self.decimals.parse(fields.raw(row, column), number).map_err(|cause| {
                Error::Input(format!("{cause} (column {}, read as the {role})", self.layout.describe(column)))
            })?;
        }
        if self.roles.amounts.is_empty() && self.layout.repeats_header(row, fields) {
            refuse!("this row repeats the header");
        }
        let tail = self.take_label(Role::Tail, row, fields, number)?;
        let head = self.take_label(Role::Head, row, fields, number)?;
        self.arcs.push(tail, head, &amounts)
    }

    #[inline]
    fn take_label(&mut self, role: Role, row: &[u8], fields: &Fields, number: u64) -> Result<u32> {
        let (column, vertices) = match (role, &mut self.cols) {
            (Role::Tail, _) => (self.roles.tail, &mut self.vertices),
            (_, cols) => (self.roles.head, cols.as_mut().unwrap_or(&mut self.vertices)),
        };
        if let Some(value) = vertices::plain_integer(fields.raw(row, column)) {
            return vertices.integer_code(value);
        }
        let label = fields.text(row, column);
        if label.is_empty() {
            refuse!("the {role} is empty (column {})", self.layout.describe(column));
        }
        if !fields.is_quoted(column) {
            self.doubts.note_label(&label, number)?;
        }
        vertices.interned_code(&label)
    }

    fn finish(self, control: &Control) -> Result<Problem> {
        let Self { vertices, cols, decimals, doubts, mut arcs, .. } = self;
        [&vertices].into_iter().chain(&cols).try_for_each(|side| doubts.settle_gaps(side))?;
        decimals.require_unambiguous()?;
        if let Some(cols) = cols {
            let (row_count, row_labels) = vertices.number(&mut [&mut arcs.tails], control)?;
            let (col_count, col_labels) = cols.number(&mut [&mut arcs.heads], control)?;
            return arcs.into_bipartite((row_count, col_count), Some((row_labels, col_labels)));
        }
        let (n, labels) = vertices.number(&mut [&mut arcs.tails, &mut arcs.heads], control)?;
        arcs.into_network(n, Some(labels))
    }
}
