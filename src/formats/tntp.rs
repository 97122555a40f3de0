//! The network files of the Transportation Networks collection: metadata in angle brackets, then a link a line.

use super::arcs::{ArcCollector, DeclaredCount, GraphKind};
use super::cells::{CellSeparator, LineCells};
use super::delimited::{LabelCoder, plain_name};
use super::lines::{LineReader, NumberedLine};
use super::number::{self, ParsedNumber};
use super::{ColumnChoice, ColumnRole, FileLabels, FileProblem, ReadOptions, on_line, shown};
use crate::base::control::Control;
use crate::graph::{MAX_ARCS, MAX_VERTICES};
use crate::{Remark, Result, refuse};

/// The columns of a file that does not name its own.
const STANDARD_COLUMNS: [&str; 10] =
    ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];

#[derive(Default)]
struct TntpMetadata {
    nodes: Option<usize>,
    links: Option<DeclaredCount>,
    first_thru_node: usize,
    /// The last `~` line, which names the columns.
    header: String,
}

struct TntpReader {
    nodes: usize,
    links: DeclaredCount,
    /// The number of cells in the first link, which every link must have.
    width: usize,
    amount_columns: Vec<(ColumnRole, usize)>,
    /// Whether the caller asked for costs. If not, the file's times give way to its links.
    needs_costs: bool,
    /// The first line whose free-flow time is blank or infinite.
    timeless: Option<u64>,
    labels: LabelCoder,
    arcs: ArcCollector,
}

pub(super) fn recognises(records: &[NumberedLine]) -> bool {
    let is_key = |key: &str| key.starts_with("NUMBER OF ") || key == "END OF METADATA";
    records.iter().any(|line| metadata_entry(&line.text).is_some_and(|(key, _)| is_key(&key)))
}

pub(super) fn read(
    lines: &mut LineReader,
    options: &ReadOptions,
    control: &Control,
    warnings: &mut Vec<Remark>,
) -> Result<FileProblem> {
    if options.bipartite {
        refuse!("a TNTP file holds a road network"; "it cannot be read with {bipartite}");
    }
    let (mut metadata, mut cells, mut reader) = (TntpMetadata::default(), LineCells::default(), None::<TntpReader>);
    while lines.advance_to_record()? {
        let line = lines.text().trim_ascii_start();
        let number = lines.number();
        let link = line.trim_ascii_end().strip_suffix(b";").unwrap_or(line);
        let outcome = match (link.first(), &mut reader) {
            (None, _) | (Some(b'~'), Some(_)) => Ok(()),
            (Some(b'~' | b'<'), None) => metadata.take(&String::from_utf8_lossy(link), number),
            (_, Some(reader)) => reader.take(link, &mut cells, number),
            (_, None) => metadata.width_of(link, &mut cells).and_then(|width| {
                reader.insert(TntpReader::new(&mut metadata, width, options)?).take(link, &mut cells, number)
            }),
        };
        outcome.map_err(on_line(number))?;
    }
    if metadata.first_thru_node > 1 {
        warnings.push(
            format!(
                "the file's FIRST THRU NODE is {}, so traffic should not pass through the vertices below it, \
             but flow in this graph can",
                metadata.first_thru_node
            )
            .into(),
        );
    }
    reader
        .map_or_else(|| TntpReader::new(&mut metadata, STANDARD_COLUMNS.len(), options), Ok)?
        .finish(control, warnings)
}

/// The key, in capitals, and the value of a line such as `<NUMBER OF NODES> 24`.
fn metadata_entry(line: &str) -> Option<(String, &str)> {
    let (key, rest) = line.trim_start().strip_prefix('<')?.split_once('>')?;
    let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase();
    Some((key, rest.split_whitespace().next().unwrap_or_default()))
}

impl TntpMetadata {
    fn take(&mut self, line: &str, line_number: u64) -> Result<()> {
        if let Some(names) = line.strip_prefix('~') {
            names.clone_into(&mut self.header);
            return Ok(());
        }
        let Some((key, value)) = metadata_entry(line) else {
            refuse!("expected metadata such as `<NUMBER OF NODES> 24`, but found {}", shown(line.as_bytes()));
        };
        let count = |what, limit| number::count(value.as_bytes(), what, limit);
        match key.as_str() {
            "NUMBER OF NODES" => self.nodes = Some(count("nodes", MAX_VERTICES)?),
            "NUMBER OF LINKS" => self.links = Some(DeclaredCount::new(line_number, "links", count("links", MAX_ARCS)?)),
            "FIRST THRU NODE" => self.first_thru_node = count("the first through node", u32::MAX as usize)?,
            "TOTAL OD FLOW" => refuse!("this is a TNTP file of trips; read the one with the network"),
            _ => {}
        }
        Ok(())
    }

    /// The number of columns, from the first link. Tabs show its blank fields, if the names above agree.
    fn width_of(&self, link: &[u8], cells: &mut LineCells) -> Result<usize> {
        cells.split_words(link)?;
        let words = cells.len();
        let named = self.header.split('\t').filter(|name| !name.trim().is_empty()).count();
        let width = if named > 2 { named } else { STANDARD_COLUMNS.len() };
        Ok(if words < width && split_at_tabs(link, width, cells) { width } else { words })
    }

    /// The file's own names if it gives one for each column, or else the standard ones.
    fn column_names(&self, width: usize) -> Vec<&str> {
        let by_tabs = self.header.split('\t').map(str::trim).filter(|name| !name.is_empty()).collect();
        let is_header = |names: &Vec<&str>| {
            names.len() == width && names.iter().any(|name| plain_name(name).starts_with("capacity"))
        };
        let own = [by_tabs, self.header.split_whitespace().collect()].into_iter().find(is_header);
        own.unwrap_or_else(|| STANDARD_COLUMNS.into_iter().take(width).collect())
    }
}

impl TntpReader {
    fn new(metadata: &mut TntpMetadata, width: usize, options: &ReadOptions) -> Result<Self> {
        let (Some(nodes), Some(links)) = (metadata.nodes, metadata.links.take()) else {
            refuse!("a TNTP network must give its <NUMBER OF NODES> and <NUMBER OF LINKS> above the links");
        };
        links.check_vertices(nodes)?;
        if width < 3 {
            refuse!("expected a link as `TAIL HEAD CAPACITY ...`, with blanks in between");
        }
        let amount_columns = amount_columns(&metadata.column_names(width), width, options)?;
        let roles: Vec<_> = amount_columns.iter().map(|&(role, _)| role).collect();
        let needs_costs = options.costs || options.column(ColumnRole::Cost).is_some();
        let arcs = ArcCollector::new(GraphKind::new(false, options.directed.unwrap_or(true)), &roles);
        Ok(Self {
            nodes,
            links,
            width,
            amount_columns,
            needs_costs,
            timeless: None,
            labels: LabelCoder::default(),
            arcs,
        })
    }

    fn take(&mut self, link: &[u8], cells: &mut LineCells, line: u64) -> Result<()> {
        cells.split_words(link)?;
        let words = cells.len();
        if words > self.width || words < self.width && !split_at_tabs(link, self.width, cells) {
            refuse!("the first link has {} columns, but {} has {words}", self.width, shown(link));
        }
        self.links.add_one()?;
        let mut node = |column| match ParsedNumber::parse(cells.raw(link, column)) {
            Ok(ParsedNumber::Int(node)) if (0..i64::MAX).contains(&node) => self.labels.integer_code(node),
            _ => refuse!("a node must be a whole number from 0, not {}", shown(cells.raw(link, column))),
        };
        let (tail, head) = (node(0)?, node(1)?);
        let mut amounts = [ParsedNumber::Int(0); ColumnRole::ALL.len()];
        for (amount, &(role, column)) in amounts.iter_mut().zip(&self.amount_columns) {
            *amount = match (cells.raw(link, column), role) {
                ([], ColumnRole::Capacity) => ParsedNumber::UNBOUNDED,
                ([], ColumnRole::Cost) if !self.needs_costs => ParsedNumber::UNBOUNDED,
                ([], _) => refuse!("the {role} is blank"; "fill it in, or choose another column with {columns}"),
                (cell, _) => ParsedNumber::parse(cell)?,
            };
            if role == ColumnRole::Cost && *amount == ParsedNumber::UNBOUNDED {
                // As in a matrix, an infinite cost is no arc.
                if self.needs_costs {
                    return Ok(());
                }
                self.timeless.get_or_insert(line);
                *amount = ParsedNumber::Int(0);
            }
        }
        self.arcs.push(tail, head, &amounts)
    }

    /// Most files number their nodes from 1, and then those without a link are kept. A few have numbers of their own.
    fn finish(self, control: &Control, warnings: &mut Vec<Remark>) -> Result<FileProblem> {
        let Self { nodes, links, labels, mut arcs, timeless, .. } = self;
        links.require_all_seen()?;
        if let Some(line) = timeless {
            arcs.drop_last_role();
            warnings.push(Remark::advising(
                format!("the free-flow time on line {line} is blank or infinite, so the links are read without costs"),
                "give the cost with {columns} to leave out the links on which it is infinite, or as none",
            ));
        }
        if arcs.tails.iter().chain(&arcs.heads).all(|&code| (1..=nodes).contains(&(code as usize))) {
            arcs.tails.iter_mut().chain(&mut arcs.heads).for_each(|code| *code -= 1);
            return arcs.into_network(nodes, Some(FileLabels::from_one(nodes)?));
        }
        let (n, labels) = labels.number(&mut [&mut arcs.tails, &mut arcs.heads], control)?;
        if n > nodes {
            refuse!("the links join {n} nodes, but the <NUMBER OF NODES> is {nodes}");
        }
        arcs.into_network(n, Some(labels))
    }
}

/// Whether tabs part the link into `width` cells, of which some may be blank.
fn split_at_tabs(link: &[u8], width: usize, cells: &mut LineCells) -> bool {
    let is_split = matches!(cells.split(link, CellSeparator::Byte(b'\t')), Ok(true));
    // A tab may stand before the semicolon.
    is_split && (cells.len() == width || cells.len() == width + 1 && cells.filled() <= width)
}

/// The caller's choices, and by default the capacity, and the free-flow time as the cost.
fn amount_columns(names: &[&str], width: usize, options: &ReadOptions) -> Result<Vec<(ColumnRole, usize)>> {
    let find = |matches: &dyn Fn(&str) -> bool| names.iter().position(|name| matches(&plain_name(name)));
    let mut columns = Vec::new();
    for (role, choice) in &options.columns {
        let column = match choice {
            _ if !role.is_amount() => refuse!("columns cannot give the {role} of a TNTP link, which is fixed"),
            ColumnChoice::Absent => continue,
            ColumnChoice::Position(position) => Some(*position).filter(|&position| position < width),
            ColumnChoice::Name(wanted) => find(&|name| name == plain_name(wanted)),
        };
        let Some(column) = column else {
            refuse!("columns gives a {role} that is not among the file's columns: {}", names.join(", ").escape_debug());
        };
        columns.push((*role, column));
    }
    if options.column(ColumnRole::Capacity).is_none() && options.column(ColumnRole::Weight).is_none() {
        columns.extend(find(&|name| name.starts_with("capacity")).map(|column| (ColumnRole::Capacity, column)));
    }
    if options.column(ColumnRole::Cost).is_none() {
        let is_time = |name: &str| ["freeflowt", "fft", "ftime"].iter().any(|start| name.starts_with(start));
        columns.extend(find(&is_time).map(|column| (ColumnRole::Cost, column)));
    }
    Ok(columns)
}
