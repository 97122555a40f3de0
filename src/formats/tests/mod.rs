mod dimacs;
mod edge_list;
mod matrix_market;
mod numbers;
mod streams;
mod supply;
mod table;
mod tntp;

use super::*;
use crate::numbers::Numbers;

fn parse(file: impl AsRef<[u8]>, options: &ReadOptions) -> Result<FileProblem> {
    read(file.as_ref(), options, &Control::default()).map(|contents| contents.problem)
}

fn bipartite() -> ReadOptions {
    ReadOptions { bipartite: true, ..ReadOptions::default() }
}

fn directed(directed: bool) -> ReadOptions {
    ReadOptions { directed: Some(directed), ..ReadOptions::default() }
}

/// Options from text such as `tail=from cost=2 weight=`.
fn columns(text: &str) -> ReadOptions {
    let column = |(role, column): (&str, &str)| match column.parse() {
        _ if column.is_empty() => (role.parse().unwrap(), ColumnChoice::Absent),
        Ok(position) => (role.parse().unwrap(), ColumnChoice::Position(position)),
        Err(_) => (role.parse().unwrap(), ColumnChoice::Name(column.into())),
    };
    let columns = text.split(' ').filter_map(|pair| pair.split_once('=')).map(column).collect();
    ReadOptions { columns, ..ReadOptions::default() }
}

/// A problem on one line: its arcs by label, then each column. Floats keep their point.
fn describe(problem: &FileProblem) -> String {
    let name = |labels: &Option<FileLabels>, index: u32| match labels {
        None => index.to_string(),
        Some(FileLabels::Ints(labels)) => labels[index as usize].to_string(),
        Some(FileLabels::Text(labels)) => labels[index as usize].clone(),
    };
    let (ends, sides, link, amounts) = match problem {
        FileProblem::Network { graph, labels, supply, demand, .. } => {
            let data = graph.data();
            let amounts =
                [&data.lower, &data.capacity, &data.conductance, &data.cost, supply, demand].map(Option::as_ref);
            ((graph.tails(), graph.heads()), (labels, labels), if graph.directed() { ">" } else { "-" }, amounts)
        }
        FileProblem::Bipartite { graph, row_labels, col_labels } => {
            ((graph.rows(), graph.cols()), (row_labels, col_labels), ":", [None, None, None, graph.cost(), None, None])
        }
    };
    let arc = |(&tail, &head)| format!("{}{link}{}", name(sides.0, tail), name(sides.1, head));
    let mut parts: Vec<_> = ends.0.iter().zip(ends.1).map(arc).collect();
    for (role, column) in ["lower", "capacity", "conductance", "cost", "supply", "demand"].iter().zip(amounts) {
        parts.extend(column.map(|column| match column {
            Numbers::Ints(values) => format!("{role}{values:?}").replace(&i64::MAX.to_string(), "inf"),
            Numbers::Floats(values) => format!("{role}{values:?}"),
        }));
    }
    parts.join(" ")
}

/// The description of a file, or its input error.
fn outcome(file: &[u8], options: &ReadOptions) -> String {
    match parse(file, options) {
        Ok(problem) => describe(&problem),
        Err(Error::Input(message)) => format!("refused: {message}"),
        Err(other) => panic!("{other} is not an input error"),
    }
}

#[track_caller]
fn reads_with(options: &ReadOptions, files: &[&str], expected: &str) {
    for file in files {
        assert_eq!(outcome(file.as_bytes(), options), expected, "{file:?}");
    }
}

#[track_caller]
fn reads(files: &[&str], expected: &str) {
    reads_with(&ReadOptions::default(), files, expected);
}

fn warnings(options: &ReadOptions, file: &str) -> Vec<String> {
    read(file.as_bytes(), options, &Control::default()).unwrap().warnings.iter().map(Remark::to_string).collect()
}

/// The file must be read with exactly one warning.
#[track_caller]
fn warns(options: &ReadOptions, file: &str, cause: &str) {
    let warnings = warnings(options, file);
    assert!(matches!(&warnings[..], [only] if only.contains(cause)), "{file:?} gave {warnings:?}");
}

/// Each file must be refused with its line, unless that is 0, and with its cause.
#[track_caller]
fn refuses_with(options: &ReadOptions, cases: &[(impl AsRef<[u8]>, u64, &str)]) {
    for (file, line, cause) in cases {
        let (file, message) = (String::from_utf8_lossy(file.as_ref()), outcome(file.as_ref(), options));
        let start = if *line == 0 { "refused: ".into() } else { format!("refused: line {line}: ") };
        assert!(message.starts_with(&start) && message.contains(cause), "{file:.200?} gave {message}");
    }
}

#[track_caller]
fn refuses(cases: &[(impl AsRef<[u8]>, u64, &str)]) {
    refuses_with(&ReadOptions::default(), cases);
}

#[test]
fn a_named_format_overrides_the_content() {
    let named = |name: &str| ReadOptions { format: Some(name.parse().unwrap()), ..ReadOptions::default() };
    reads_with(&named("edge-list"), &["p max 3\n"], "p>max capacity[3] conductance[3]");
    refuses_with(&named("DIMACS"), &[("1 2 3\n", 1, "expected a problem line"), ("c\n", 0, "no problem line")]);
    refuses_with(&named("matrix_market"), &[("1 2 3\n", 1, "expected a banner")]);
    assert!("gml".parse::<FileFormat>().is_err() && "price".parse::<ColumnRole>().is_err());
}

#[test]
fn other_formats_are_not_taken_for_edge_lists() {
    refuses(&[
        ("{\"nodes\": [1, 2]}\n", 1, "JSON"),
        ("<?xml version=\"1.0\"?>\n", 1, "XML"),
        ("*Vertices 2\n*Arcs\n1 2\n", 1, "Pajek"),
        ("@nodes\nlabel\n0\n@arcs\n", 1, "LGF"),
        ("% A path\n3 2\n2\n1 3\n2\n", 2, "METIS"),
        ("3 3\n2 3\n1 3\n1 2\n", 1, "METIS"),
        ("3 1 001\n3 7\n\n1 7\n", 1, "METIS"),
        ("2 1 011\n5 2 7\n% The second\n6 1 7\n", 1, "METIS"),
        ("1 2 {'weight': 3, 'x': 1}\n", 1, "braces"),
        ("PK\x03\x04abcdef", 0, "workbook"),
        ("# nothing\n\n", 0, "no data"),
    ]);
    refuses(&[(b"\x1F\x8B\x08\0", 0, "gzip")]);
}
