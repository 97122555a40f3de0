//! How an edge list says that it is undirected or bipartite: in a comment (KONECT, SNAP) or in a column (Gephi).

use super::konect::konect_kind;
use super::layout::EdgeListLayout;
use super::names;
use crate::formats::arcs::GraphKind;
use crate::formats::lines::FileStart;
use crate::formats::{ReadOptions, shown};
use crate::{Remark, Result, refuse};

/// The kind of graph that the lines above the rows give. SNAP writes `# Undirected graph: name`.
pub(super) fn stated_kind(start: &FileStart, layout: &EdgeListLayout) -> Option<GraphKind> {
    let says_undirected = |words: Vec<String>| {
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        matches!(
            words[..],
            ["undirected"] | ["undirected", "graph" | "network" | "edges", ..] | ["directed", "false" | "no"]
        )
    };
    konect_kind(start).or(remarks(start, layout).any(says_undirected).then_some(GraphKind::Undirected))
}

/// Warns if the file only hints at what the graph was not read as, and the caller has not said.
pub(super) fn hint_warning(
    start: &FileStart,
    layout: &EdgeListLayout,
    options: &ReadOptions,
    kind: GraphKind,
) -> Option<Remark> {
    if options.directed.is_some() || kind != GraphKind::Directed {
        return None;
    }
    let mentions = |wanted| remarks(start, layout).any(|words| words.iter().any(|word| word == wanted));
    if mentions("bipartite") {
        let cause = "the file mentions a bipartite graph, but is read as a network";
        return Some(Remark::advising(cause, "give {bipartite} or {directed}"));
    }
    let has_two_way_edges = |column| {
        let two_way = match names::plain(layout.name(column).unwrap_or_default()).as_str() {
            "undirected" | "bidirectional" | "twoway" => true,
            "oneway" => false,
            _ => return false,
        };
        layout.cells(column).any(|cell| boolean(cell.as_bytes()) == Some(two_way))
    };
    let hinted = mentions("undirected") || (0..layout.width).any(has_two_way_edges);
    let cause = "the file mentions edges that run both ways, but is read as directed";
    hinted.then(|| Remark::advising(cause, "choose with {direction}"))
}

/// The words of each comment or title above the rows, in lower case.
fn remarks(start: &FileStart, layout: &EdgeListLayout) -> impl Iterator<Item = Vec<String>> {
    let titles = start.records.iter().take_while(|line| line.number < layout.line);
    start.comments.iter().chain(titles).map(|line| {
        let words = line.text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        words.map(str::to_lowercase).collect()
    })
}

/// Whether a column is the middle of rows such as `a -> b`.
pub(super) fn holds_arrows(layout: &EdgeListLayout, column: usize) -> bool {
    column == 1 && layout.width > 2 && layout.cells(column).next().is_some_and(|cell| arrow(cell.as_bytes()).is_some())
}

/// A column that gives each edge's direction. A graph has only one, so all rows must agree.
pub(super) struct DirectionColumn {
    pub column: usize,
    pub directed: bool,
    /// The first row's cell, which most files repeat to the letter.
    pub spelling: String,
}

impl DirectionColumn {
    /// Finds arrows, a column `directed` of booleans, or one such as Gephi's `Type`.
    pub(super) fn find(layout: &EdgeListLayout) -> Option<Self> {
        (0..layout.width).find_map(|column| {
            let spelling = layout.cells(column).next()?;
            let name = names::plain(layout.name(column).unwrap_or_default());
            let fits = match boolean(spelling.as_bytes()) {
                Some(_) => name == "directed",
                None => matches!(&*name, "type" | "edgetype" | "direction") && arrow(spelling.as_bytes()).is_none(),
            };
            let directed = is_directed(spelling.as_bytes()).filter(|_| fits || holds_arrows(layout, column))?;
            Some(Self { column, directed, spelling: spelling.to_owned() })
        })
    }

    #[inline]
    pub(super) fn check(&self, cell: &[u8]) -> Result<()> {
        if cell.starts_with(b"<-") && arrow(cell).is_none() {
            refuse!("this arrow points backwards; write the tail first");
        }
        // Gephi takes an empty cell as directed.
        if cell != self.spelling.as_bytes() && is_directed(cell).unwrap_or(true) != self.directed {
            let (this, first) = (shown(cell), shown(self.spelling.as_bytes()));
            refuse!("this edge is {this}, but the first is {first}"; "choose one direction for all with {direction}");
        }
        Ok(())
    }
}

fn is_directed(cell: &[u8]) -> Option<bool> {
    match &cell.to_ascii_lowercase()[..] {
        b"directed" => Some(true),
        b"undirected" | b"mutual" => Some(false),
        _ => boolean(cell).or(arrow(cell)),
    }
}

fn boolean(cell: &[u8]) -> Option<bool> {
    if let [digit @ (b'0' | b'1')] = cell { Some(*digit == b'1') } else { names::tick(cell) }
}

/// Whether an arrow points one way, if the cell is one.
fn arrow(cell: &[u8]) -> Option<bool> {
    match str::from_utf8(cell).ok()? {
        "->" | "-->" | "=>" | "→" => Some(true),
        "--" | "<->" | "<=>" | "↔" => Some(false),
        _ => None,
    }
}
