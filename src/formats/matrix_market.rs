//! Matrix Market files (Boisvert, Pozo and Remington, 1996). The entry at row i and column j is an arc from i to j.

use super::arcs::{Arcs, Kind, Promise};
use super::fields::Fields;
use super::lines::{Lines, Opening};
use super::number::{self, Number};
use super::{Column, Problem, ReadOptions, Role, on_line, shown};
use crate::graph::{MAX_ARCS, MAX_VERTICES};
use crate::{Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Values {
    Pattern,
    Integer,
    Real,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct Banner {
    dense: bool,
    values: Values,
    symmetry: Symmetry,
}

struct Reader {
    banner: Banner,
    shape: (usize, usize),
    promise: Promise,
    /// Whether an entry off the diagonal also stands for its mirror image.
    mirrored: bool,
    /// The value that means no edge.
    void: Option<Number>,
    /// Where the next value of a dense matrix belongs.
    cursor: (u32, u32),
    /// Whether the stored triangle of a symmetric matrix is the lower one.
    lower_triangle: Option<bool>,
    arcs: Arcs,
}

pub fn read(lines: &mut Lines, opening: &Opening, options: &ReadOptions) -> Result<Problem> {
    let Some(first) = &opening.banner else {
        refuse!("line 1: expected a banner such as `%%MatrixMarket matrix coordinate real general`");
    };
    let banner = Banner::parse(&first.text).map_err(on_line(first.number))?;
    let roles = value_roles(banner, options)?;
    if !lines.advance_to_record()? {
        refuse!("line {}: the file ends before the size of the matrix", lines.number());
    }
    let mut reader = Reader::new(banner, lines, &roles, options).map_err(on_line(lines.number()))?;
    let mut fields = Fields::default();
    while lines.advance_to_record()? {
        reader.take(lines.text(), &mut fields).map_err(on_line(lines.number()))?;
    }
    reader.promise.require_kept()?;
    match options.bipartite {
        true => reader.arcs.into_bipartite(reader.shape, None),
        false => reader.arcs.into_network(reader.shape.0, None),
    }
}

impl Banner {
    fn parse(line: &str) -> Result<Self> {
        let lower = line.trim_start_matches(['%', ' ', '\t']).to_lowercase();
        let [_, "matrix", storage, values, symmetry] = lower.split_whitespace().collect::<Vec<_>>()[..] else {
            refuse!("expected `%%MatrixMarket matrix STORAGE VALUES SYMMETRY`, but found {}", shown(line.as_bytes()));
        };
        let dense = match storage {
            "coordinate" => false,
            "array" => true,
            _ => refuse!("the storage is {}, but must be coordinate or array", shown(storage.as_bytes())),
        };
        let values = match values {
            "pattern" if dense => refuse!("an array cannot be a pattern"),
            "pattern" => Values::Pattern,
            "integer" | "unsigned-integer" => Values::Integer,
            "real" | "double" => Values::Real,
            _ => refuse!("the values are {}, but must be pattern, integer or real", shown(values.as_bytes())),
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" | "hermitian" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            _ => refuse!(
                "the symmetry is {}, but must be general, symmetric or skew-symmetric",
                shown(symmetry.as_bytes())
            ),
        };
        Ok(Self { dense, values, symmetry })
    }
}

/// What the values stand for. To `columns`, a matrix is a table of `row`, `col` and `value`.
fn value_roles(banner: Banner, options: &ReadOptions) -> Result<Vec<Role>> {
    let mut roles = Vec::new();
    for (role, column) in &options.columns {
        let (position, name) = [(0, "row"), (1, "col"), (2, "value")][(*role as usize).min(2)];
        match column {
            Column::Absent => continue,
            Column::Position(given) if *given == position => {}
            Column::Name(given) if given.eq_ignore_ascii_case(name) => {}
            _ => refuse!("in a matrix, columns can only give the {role} as {name:?} or {position}"),
        }
        if role.is_amount() && banner.values == Values::Pattern {
            refuse!("columns gives a {role}, but a pattern matrix has no values");
        }
        roles.extend(role.is_amount().then_some(*role));
    }
    if banner.values != Values::Pattern && !options.columns.iter().any(|(role, _)| role.is_amount()) {
        roles.push(Role::Weight);
    }
    Ok(roles)
}

impl Reader {
    fn new(banner: Banner, lines: &Lines, roles: &[Role], options: &ReadOptions) -> Result<Self> {
        let (line, mut fields) = (lines.text(), Fields::default());
        fields.split_words(line)?;
        let (length, form) = if banner.dense { (2, "ROWS COLUMNS") } else { (3, "ROWS COLUMNS ENTRIES") };
        if fields.len() != length {
            refuse!("expected the size as `{form}`, but found {}", shown(line));
        }
        let rows = number::count(fields.raw(line, 0), "rows", MAX_VERTICES)?;
        let cols = number::count(fields.raw(line, 1), "columns", MAX_VERTICES)?;
        if rows != cols && banner.symmetry != Symmetry::General {
            refuse!("a symmetric matrix must be square, but this is {rows} by {cols}");
        }
        if rows != cols && !options.bipartite {
            refuse!("a matrix of {rows} by {cols} is not square, so it can only be read as `bipartite`");
        }
        let count = match banner.symmetry {
            _ if !banner.dense => number::count(fields.raw(line, 2), "entries", MAX_ARCS)?,
            Symmetry::General => rows.saturating_mul(cols),
            Symmetry::Symmetric => rows.saturating_mul(rows + 1) / 2,
            Symmetry::Skew => rows.saturating_mul(rows.saturating_sub(1)) / 2,
        };
        let promise = Promise { line: lines.number(), what: "entries", count, seen: 0 };
        promise.check_vertices(rows.max(cols))?;
        let kind = Kind::new(options.bipartite, options.directed.unwrap_or(banner.symmetry != Symmetry::Symmetric));
        if kind == Kind::Undirected && banner.symmetry == Symmetry::Skew {
            refuse!("a skew-symmetric matrix differs in its two directions, so it cannot be undirected");
        }
        let costs = roles.contains(&Role::Cost) || options.bipartite && !roles.is_empty();
        Ok(Self {
            banner,
            shape: (rows, cols),
            promise,
            mirrored: banner.symmetry != Symmetry::General && kind != Kind::Undirected,
            void: if costs { Some(Number::UNBOUNDED) } else { banner.dense.then_some(Number::Int(0)) },
            cursor: (u32::from(banner.symmetry == Symmetry::Skew), 0),
            lower_triangle: None,
            arcs: Arcs::new(kind, roles),
        })
    }

    fn take(&mut self, line: &[u8], fields: &mut Fields) -> Result<()> {
        fields.split_words(line)?;
        let (length, form) = match self.banner {
            Banner { dense: true, .. } => (1, "VALUE"),
            Banner { values: Values::Pattern, .. } => (2, "ROW COLUMN"),
            _ => (3, "ROW COLUMN VALUE"),
        };
        if fields.len() != length {
            refuse!("the banner calls for `{form}`, but this is {}", shown(line));
        }
        self.promise.add_one()?;
        let (row, col) = if self.banner.dense { self.next_place() } else { self.place(line, fields)? };
        let last = fields.raw(line, length - 1);
        let value = if self.banner.values == Values::Pattern { Number::Int(1) } else { Number::parse(last)? };
        if self.banner.values == Values::Integer && matches!(value, Number::Float(_)) {
            refuse!("the banner calls for integers, but {} is not one of 64 bits", shown(last));
        }
        let skew = self.banner.symmetry == Symmetry::Skew;
        if skew && row == col && value != Number::Int(0) {
            refuse!("the diagonal of a skew-symmetric matrix must be zero");
        }
        let opposite = if skew { value.negated()? } else { value };
        if Some(value) == self.void {
            return Ok(());
        }
        self.arcs.push(row, col, &[value; Role::ALL.len()])?;
        if self.mirrored && row != col { self.arcs.push(col, row, &[opposite; Role::ALL.len()]) } else { Ok(()) }
    }

    fn place(&mut self, line: &[u8], fields: &Fields) -> Result<(u32, u32)> {
        let row = number::index(fields.raw(line, 0), "row", self.shape.0)?;
        let col = number::index(fields.raw(line, 1), "column", self.shape.1)?;
        let triangular = self.banner.symmetry != Symmetry::General && row != col;
        if triangular && *self.lower_triangle.get_or_insert(row > col) != (row > col) {
            refuse!("a symmetric matrix stores one triangle, but this entry is in the other; is the matrix general?");
        }
        Ok((row, col))
    }

    /// Dense values run down each column, in a symmetric matrix from the diagonal.
    fn next_place(&mut self) -> (u32, u32) {
        let (row, col) = self.cursor;
        self.cursor = match self.banner.symmetry {
            _ if row as usize + 1 < self.shape.0 => (row + 1, col),
            Symmetry::General => (0, col + 1),
            Symmetry::Symmetric => (col + 1, col + 1),
            Symmetry::Skew => (col + 2, col + 1),
        };
        (row, col)
    }
}
