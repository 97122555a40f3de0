//! Matrix Market files (Boisvert, Pozo and Remington, 1996). The entry at row i and column j is an arc from i to j.

use super::arcs::{ArcCollector, DeclaredCount, GraphKind};
use super::cells::LineCells;
use super::lines::{FileStart, LineReader};
use super::number::{self, ParsedNumber};
use super::{ColumnRole, FileProblem, ReadOptions, on_line, shown};
use crate::base::control::Control;
use crate::graph::{MAX_ARCS, MAX_VERTICES};
use crate::{Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
enum MatrixValues {
    Pattern,
    Integer,
    Real,
    Complex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum MatrixSymmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct MatrixBanner {
    dense: bool,
    values: MatrixValues,
    symmetry: MatrixSymmetry,
}

struct MatrixReader {
    banner: MatrixBanner,
    shape: (usize, usize),
    declared: DeclaredCount,
    /// Whether an entry off the diagonal also stands for its mirror image.
    mirrored: bool,
    /// Values that are left out need only be spelled as numbers.
    reads_values: bool,
    /// The value that means no edge.
    no_edge: Option<ParsedNumber>,
    /// Where the next value of a dense matrix belongs.
    cursor: (u32, u32),
    /// Whether the stored triangle of a symmetric matrix is the lower one.
    lower_triangle: Option<bool>,
    /// The last entry's place, and whether all so far ascend by rows and by columns. If so, none is repeated.
    last_place: Option<(u32, u32)>,
    ascending: (bool, bool),
    arcs: ArcCollector,
}

pub(super) fn read(
    lines: &mut LineReader,
    start: &FileStart,
    options: &ReadOptions,
    control: &Control,
) -> Result<FileProblem> {
    let Some(first) = &start.banner else {
        refuse!("line 1: expected a banner such as `%%MatrixMarket matrix coordinate real general`");
    };
    let banner = MatrixBanner::parse(&first.text).map_err(on_line(first.number))?;
    let roles = options.matrix_roles(banner.values != MatrixValues::Pattern)?;
    if banner.values == MatrixValues::Complex && !roles.is_empty() {
        refuse!(
            "line {}: complex values cannot be used", first.number;
            "to read the pattern, give the weight as none with {columns}"
        );
    }
    if !lines.advance_to_record()? {
        refuse!("line {}: the file ends before the size of the matrix", lines.number());
    }
    let mut reader = MatrixReader::new(banner, lines, &roles, options).map_err(on_line(lines.number()))?;
    let mut cells = LineCells::default();
    while lines.advance_to_record()? {
        reader.take(lines.text(), &mut cells).map_err(on_line(lines.number()))?;
    }
    reader.declared.require_all_seen()?;
    if reader.no_edge == Some(ParsedNumber::UNBOUNDED) {
        reader.complete_costs(control)?;
    }
    match options.bipartite {
        true => reader.arcs.into_bipartite(reader.shape, None),
        false => reader.arcs.into_network(reader.shape.0, None),
    }
}

impl MatrixBanner {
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
            "pattern" => MatrixValues::Pattern,
            "integer" | "unsigned-integer" => MatrixValues::Integer,
            "real" | "double" => MatrixValues::Real,
            "complex" => MatrixValues::Complex,
            _ => refuse!("the values are {}, but must be pattern, integer, real or complex", shown(values.as_bytes())),
        };
        let symmetry = match symmetry {
            "general" => MatrixSymmetry::General,
            "symmetric" | "hermitian" => MatrixSymmetry::Symmetric,
            "skew-symmetric" => MatrixSymmetry::Skew,
            _ => refuse!(
                "the symmetry is {}, but must be general, symmetric or skew-symmetric",
                shown(symmetry.as_bytes())
            ),
        };
        Ok(Self { dense, values, symmetry })
    }
}

impl MatrixReader {
    fn new(banner: MatrixBanner, lines: &LineReader, roles: &[ColumnRole], options: &ReadOptions) -> Result<Self> {
        let (line, mut cells) = (lines.text(), LineCells::default());
        cells.split_words(line)?;
        let (length, form) = if banner.dense { (2, "ROWS COLUMNS") } else { (3, "ROWS COLUMNS ENTRIES") };
        if cells.len() != length {
            refuse!("expected the size as `{form}`, but found {}", shown(line));
        }
        let rows = number::count(cells.raw(line, 0), "rows", MAX_VERTICES)?;
        let cols = number::count(cells.raw(line, 1), "columns", MAX_VERTICES)?;
        if rows != cols && banner.symmetry != MatrixSymmetry::General {
            refuse!("a symmetric matrix must be square, but this is {rows} by {cols}");
        }
        if rows != cols && !options.bipartite {
            refuse!("a matrix of {rows} by {cols} is not square"; "it can only be read with {bipartite}");
        }
        let count = match banner.symmetry {
            _ if !banner.dense => number::count(cells.raw(line, 2), "entries", MAX_ARCS)?,
            MatrixSymmetry::General => rows.saturating_mul(cols),
            MatrixSymmetry::Symmetric => rows.saturating_mul(rows + 1) / 2,
            MatrixSymmetry::Skew => rows.saturating_mul(rows.saturating_sub(1)) / 2,
        };
        let declared = DeclaredCount::new(lines.number(), "entries", count);
        declared.check_vertices(rows.max(cols))?;
        let kind =
            GraphKind::new(options.bipartite, options.directed.unwrap_or(banner.symmetry != MatrixSymmetry::Symmetric));
        if kind == GraphKind::Undirected && banner.symmetry == MatrixSymmetry::Skew {
            refuse!("a skew-symmetric matrix differs in its two directions, so it cannot be undirected");
        }
        let costs = options.holds_costs(roles);
        Ok(Self {
            banner,
            shape: (rows, cols),
            declared,
            mirrored: banner.symmetry != MatrixSymmetry::General && kind != GraphKind::Undirected,
            reads_values: !roles.is_empty(),
            no_edge: if costs { Some(ParsedNumber::UNBOUNDED) } else { banner.dense.then_some(ParsedNumber::Int(0)) },
            cursor: (u32::from(banner.symmetry == MatrixSymmetry::Skew), 0),
            lower_triangle: None,
            last_place: None,
            ascending: (true, true),
            arcs: ArcCollector::new(kind, roles),
        })
    }

    fn take(&mut self, line: &[u8], cells: &mut LineCells) -> Result<()> {
        cells.split_words(line)?;
        let (length, form) = match self.banner {
            MatrixBanner { dense: true, values: MatrixValues::Complex, .. } => (2, "REAL IMAGINARY"),
            MatrixBanner { values: MatrixValues::Complex, .. } => (4, "ROW COLUMN REAL IMAGINARY"),
            MatrixBanner { dense: true, .. } => (1, "VALUE"),
            MatrixBanner { values: MatrixValues::Pattern, .. } => (2, "ROW COLUMN"),
            _ => (3, "ROW COLUMN VALUE"),
        };
        if cells.len() != length {
            refuse!("the banner calls for `{form}`, but this is {}", shown(line));
        }
        self.declared.add_one()?;
        let (row, col) = if self.banner.dense { self.next_place() } else { self.place(line, cells)? };
        let last = cells.raw(line, length - 1);
        let value = match self.banner.values {
            MatrixValues::Pattern => ParsedNumber::Int(1),
            MatrixValues::Complex => {
                let is_zero = number::is_zero(cells.raw(line, length - 2))? & number::is_zero(last)?;
                ParsedNumber::Int(i64::from(!is_zero))
            }
            _ if !self.reads_values => ParsedNumber::Int(i64::from(!number::is_zero(last)?)),
            _ => ParsedNumber::parse(last)?,
        };
        if self.banner.values == MatrixValues::Integer && matches!(value, ParsedNumber::Float(_)) {
            refuse!("the banner calls for integers, but {} is not one of 64 bits", shown(last));
        }
        let skew = self.banner.symmetry == MatrixSymmetry::Skew;
        if skew && row == col && value != ParsedNumber::Int(0) {
            refuse!("the diagonal of a skew-symmetric matrix must be zero");
        }
        let opposite = if skew { value.negated()? } else { value };
        if Some(value) == self.no_edge {
            return Ok(());
        }
        self.arcs.push(row, col, &[value; ColumnRole::ALL.len()])?;
        if self.mirrored && row != col { self.arcs.push(col, row, &[opposite; ColumnRole::ALL.len()]) } else { Ok(()) }
    }

    fn place(&mut self, line: &[u8], cells: &LineCells) -> Result<(u32, u32)> {
        let row = number::index(cells.raw(line, 0), "row", self.shape.0)?;
        let col = number::index(cells.raw(line, 1), "column", self.shape.1)?;
        let triangular = self.banner.symmetry != MatrixSymmetry::General && row != col;
        if triangular && *self.lower_triangle.get_or_insert(row > col) != (row > col) {
            refuse!("a symmetric matrix stores one triangle, but this entry is in the other; is the matrix general?");
        }
        if let Some((last_row, last_col)) = self.last_place.replace((row, col)) {
            self.ascending.0 &= (last_row, last_col) < (row, col);
            self.ascending.1 &= (last_col, last_row) < (col, row);
        }
        Ok((row, col))
    }

    /// Gives each place the one cost that the matrix has there. Capacities need no such care, as parallel arcs add up.
    fn complete_costs(&mut self, control: &Control) -> Result<()> {
        if self.banner.dense && self.banner.symmetry == MatrixSymmetry::Skew {
            let zero = [ParsedNumber::Int(0); ColumnRole::ALL.len()];
            (0..self.shape.0 as u32).try_for_each(|place| self.arcs.push(place, place, &zero))?;
        }
        if self.ascending == (false, false) { self.arcs.sum_repeats(self.shape, control) } else { Ok(()) }
    }

    /// Dense values run down each column, in a symmetric matrix from the diagonal.
    fn next_place(&mut self) -> (u32, u32) {
        let (row, col) = self.cursor;
        self.cursor = match self.banner.symmetry {
            _ if row as usize + 1 < self.shape.0 => (row + 1, col),
            MatrixSymmetry::General => (0, col + 1),
            MatrixSymmetry::Symmetric => (col + 1, col + 1),
            MatrixSymmetry::Skew => (col + 2, col + 1),
        };
        (row, col)
    }
}
