//! What the parsers' fuzz targets share.

use std::io::Read;

use ohmflow::Control;
use ohmflow::Error;
use ohmflow::formats::{
    ColumnChoice, ColumnRole, FileContents, FileFormat, FileLabels, FileProblem, ReadOptions, read, read_supply,
};

/// Hands over a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl<'a> Trickle<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self(bytes, 1 + bytes.len() % 7)
    }
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let size = buffer.len().min(self.1);
        self.0.read(&mut buffer[..size])
    }
}

/// The first byte chooses the options, and the rest is the file. It must be read, or refused as bad input,
/// and alike however its bytes arrive.
pub fn check_reading(data: &[u8], format: Option<FileFormat>) {
    let Some((&choice, file)) = data.split_first() else { return };
    let columns = match choice >> 3 & 7 {
        1 => vec![(ColumnRole::Weight, ColumnChoice::Absent)],
        2 => vec![(ColumnRole::Tail, ColumnChoice::Position(1)), (ColumnRole::Head, ColumnChoice::Position(0))],
        3 => vec![(ColumnRole::Cost, ColumnChoice::Name("value".into()))],
        4 => vec![(ColumnRole::Capacity, ColumnChoice::Position(2)), (ColumnRole::Cost, ColumnChoice::Position(3))],
        _ => Vec::new(),
    };
    let directed = (choice & 2 != 0).then_some(choice & 4 != 0);
    let bipartite = choice & 1 != 0;
    let options = ReadOptions { format, directed, bipartite, columns, costs: choice & 128 != 0 };
    let control = Control::default();
    let problem = |contents: FileContents| contents.problem;
    let whole = read(file, &options, &control).map(problem);
    check_alike(whole, read(Trickle::new(file), &options, &control).map(problem));
}

/// The first byte chooses the graph, and the rest is its table of supplies, or two with a form feed between them.
pub fn check_supply(data: &[u8]) {
    const GRAPHS: [&str; 4] = [
        "from,to,cost\na,b,1\nb,c,2\n",
        "1 2 5\n2 3 4\n",
        ",a,c\na,1,2\nb,3,4\n",
        "%%MatrixMarket matrix coordinate integer general\n3 3 1\n1 2 3\n",
    ];
    let Some((&choice, table)) = data.split_first() else { return };
    let (file, control) = (GRAPHS[usize::from(choice) % GRAPHS.len()].as_bytes(), Control::default());
    let graph = || read(file, &ReadOptions::default(), &control).expect("the graph is valid");
    let tables = || table.splitn(2, |&byte| byte == b'\x0C').map(|table| (String::from("amounts"), table));
    let mut whole: Vec<_> = tables().collect();
    let mut trickled: Vec<_> = tables().map(|(name, table)| (name, Trickle::new(table))).collect();
    check_alike(
        read_supply(&mut whole, graph(), &control).map(|contents| contents.problem),
        read_supply(&mut trickled, graph(), &control).map(|contents| contents.problem),
    );
}

fn check_alike(whole: Result<FileProblem, Error>, trickled: Result<FileProblem, Error>) {
    match (whole, trickled) {
        (Ok(whole), Ok(trickled)) => {
            assert_eq!(format!("{whole:?}"), format!("{trickled:?}"));
            check_labels(&whole);
        }
        (Err(Error::Input(_)), Err(Error::Input(_))) => {}
        (whole, trickled) => panic!("{:?} at once, but {:?} in pieces", whole.err(), trickled.err()),
    }
}

fn check_labels(problem: &FileProblem) {
    let sides = match problem {
        FileProblem::Network { graph, labels, .. } => vec![(labels, graph.n())],
        FileProblem::Bipartite { graph, row_labels, col_labels } => {
            vec![(row_labels, graph.shape().0), (col_labels, graph.shape().1)]
        }
    };
    for (labels, count) in sides {
        match labels {
            Some(FileLabels::Ints(labels)) => assert!(labels.len() == count && labels.is_sorted_by(|a, b| a < b)),
            Some(FileLabels::Text(labels)) => {
                assert_eq!(labels.len(), count);
                assert_eq!(labels.iter().collect::<std::collections::HashSet<_>>().len(), count);
            }
            None => {}
        }
    }
}
