//! Names the formats of text that are not read, each with a way to its graph, so that none is taken for an edge list.

use std::collections::HashSet;

use super::binary::AS_ROWS;
use super::lines::{FileStart, NumberedLine};
use super::number::{is_number, short_digits};
use crate::{Result, refuse};

/// Refuses a text whose first lines announce another format.
pub(super) fn refuse_announced(start: &FileStart) -> Result<()> {
    let Some(first) = start.records.first() else { return Ok(()) };
    let lines: Vec<String> = start.records.iter().take(12).map(|line| line.text.trim().to_lowercase()).collect();
    let starts = |marks: &[&str]| marks.iter().any(|mark| lines[0].starts_with(mark));
    let has = |mark: &str| lines.iter().any(|line| line.contains(mark));
    let has_line = |marks: &[&str]| lines.iter().any(|line| marks.contains(&line.as_str()));
    let has_size = |key: &str| {
        let gives = |line: &String| matches!(line.split_whitespace().collect::<Vec<_>>()[..], [word, size] if word == key && is_number(size.as_bytes()));
        lines.iter().any(gives)
    };
    let is_markup = starts(&["<?", "<!", "<graphml", "<gexf", "<osm"]);
    let is_dot = starts(&["digraph ", "digraph{"]) || starts(&["graph", "strict "]) && lines[0].ends_with('{');
    let is_gml = starts(&["graph [", "graph["])
        || starts(&["graph", "creator "]) && (has_line(&["graph ["]) || has_line(&["graph"]) && has_line(&["["]));
    let (name, route) = match () {
        () if is_markup && has("<graphml") => ("GraphML", "pass networkx.read_graphml(path) to the solver"),
        () if is_markup && has("<gexf") => ("GEXF", "pass networkx.read_gexf(path) to the solver"),
        () if is_markup => ("XML or HTML", AS_ROWS),
        () if is_gml => ("GML", "pass networkx.read_gml(path, label=\"id\") to the solver"),
        () if is_dot => ("Graphviz's DOT", "pass networkx.nx_pydot.read_dot(path) to ohmflow.Graph.from_networkx"),
        () if starts(&["*vertices", "*network"]) => ("Pajek", "pass networkx.read_pajek(path) to the solver"),
        () if lines[0] == "[" || starts(&["{", "[{", "[["]) => {
            ("JSON", "load it with json.load, and pass its pairs to ohmflow.Graph.from_edges")
        }
        () if has_size("ncols") && has_size("nrows") => (
            "an ESRI ASCII raster",
            "load it with numpy.loadtxt, with its lines of header as skiprows, and pass that to ohmflow.Graph.from_grid",
        ),
        () if has_line(&["@nodes", "@arcs", "@edges"]) => ("LEMON's LGF", AS_ROWS),
        () if has_line(&["[junctions]", "[pipes]"]) || starts(&["[title]"]) => ("an EPANET model", AS_ROWS),
        () if lines.iter().any(|line| line.starts_with("edge_weight_type") && line.contains(':')) => {
            ("TSPLIB", "pass its coordinates to ohmflow.Distances, or its matrix to the solver")
        }
        () if lines[0].contains("%%matrixmarket") => {
            ("Matrix Market with text before its banner", "take that text out")
        }
        () => return Ok(()),
    };
    refuse!("line {}: this is {name}, which is not read", first.number; route)
}

/// Refuses a METIS graph. It announces nothing, so it is known by its size and by lists of neighbours that agree.
pub(super) fn refuse_metis(start: &FileStart) -> Result<()> {
    let Some((header, rows)) = start.records.split_first() else { return Ok(()) };
    let Some(layout) = MetisLayout::of(header) else { return Ok(()) };
    // A vertex without neighbours has a blank line, but a comment takes a line too.
    let by_line = |place: usize| (rows[place].number - header.number) as i64;
    let by_place = |place: usize| place as i64 + 1;
    if layout.fits(rows, &by_line, start.complete) || layout.fits(rows, &by_place, start.complete) {
        refuse!(
            "line {}: this is a METIS graph, which is not read", header.number;
            "pass nxadapter.nk2nx(readGraph(path, Format.METIS)) of NetworKit to the solver, or give {edge_list} if it is one"
        );
    }
    Ok(())
}

struct MetisLayout {
    vertices: i64,
    edges: i64,
    /// How many numbers on a line describe the vertex itself, and then each neighbour.
    for_vertex: usize,
    for_neighbour: usize,
}

impl MetisLayout {
    /// From `VERTICES EDGES [FLAGS [WEIGHTS]]`. The three flags are for sizes, weights of vertices and weights of edges.
    fn of(header: &NumberedLine) -> Option<Self> {
        let numbers = whole_numbers(header)?;
        let [vertices, edges, ref rest @ ..] = numbers[..] else { return None };
        let flags = rest.first().copied().unwrap_or(0);
        let [sizes, weights, edge_weights] = [flags / 100, flags / 10 % 10, flags % 10];
        (rest.len() <= 2 && sizes.max(weights).max(edge_weights) <= 1).then(|| Self {
            vertices,
            edges,
            for_vertex: (sizes + weights * rest.get(1).unwrap_or(&1)) as usize,
            for_neighbour: 1 + edge_weights as usize,
        })
    }

    fn fits(&self, rows: &[NumberedLine], vertex_of: &dyn Fn(usize) -> i64, is_complete: bool) -> bool {
        /// Fewer arcs than this may be mirrored by chance.
        const FEWEST_MIRRORED: usize = 8;
        let mut arcs = HashSet::new();
        let mut widths = HashSet::new();
        for (place, row) in rows.iter().enumerate() {
            let Some(numbers) = whole_numbers(row) else { return false };
            let listed = numbers.get(self.for_vertex..).filter(|listed| listed.len() % self.for_neighbour == 0);
            let Some(listed) = listed else { return false };
            let vertex = vertex_of(place);
            for &other in listed.iter().step_by(self.for_neighbour) {
                if other == vertex || other < 1 || other.max(vertex) > self.vertices || !arcs.insert((vertex, other)) {
                    return false;
                }
            }
            widths.insert(numbers.len());
        }
        let Some(last) = rows.len().checked_sub(1).map(vertex_of) else { return false };
        let mut inner = arcs.iter().filter(|&&(_, other)| is_complete || other <= last);
        let is_enough = match is_complete {
            true => arcs.len() as i64 == 2 * self.edges,
            false => inner.clone().count() >= FEWEST_MIRRORED || widths.len() > 3,
        };
        is_enough && inner.all(|&(vertex, other)| arcs.contains(&(other, vertex)))
    }
}

fn whole_numbers(line: &NumberedLine) -> Option<Vec<i64>> {
    line.text.split_whitespace().map(|word| short_digits(word.as_bytes())).collect()
}
