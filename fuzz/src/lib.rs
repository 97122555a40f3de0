//! What the parsers' fuzz targets share.

use std::io::Read;

use ohmflow::Error;
use ohmflow::control::Control;
use ohmflow::formats::{Column, Format, Labels, Problem, ReadOptions, Role, read};

/// Hands over a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let size = buffer.len().min(self.1);
        self.0.read(&mut buffer[..size])
    }
}

/// The first byte chooses the options, and the rest is the file. It must be read, or refused as bad input,
/// and alike however its bytes arrive.
pub fn check_reading(data: &[u8], format: Option<Format>) {
    let Some((&choice, file)) = data.split_first() else { return };
    let columns = match choice >> 3 & 7 {
        1 => vec![(Role::Weight, Column::Absent)],
        2 => vec![(Role::Tail, Column::Position(1)), (Role::Head, Column::Position(0))],
        3 => vec![(Role::Cost, Column::Name("value".into()))],
        4 => vec![(Role::Capacity, Column::Position(2)), (Role::Cost, Column::Position(3))],
        _ => Vec::new(),
    };
    let directed = (choice & 2 != 0).then_some(choice & 4 != 0);
    let options = ReadOptions { format, directed, bipartite: choice & 1 != 0, columns };
    let control = Control::default();
    match (read(file, &options, &control), read(Trickle(file, 1 + file.len() % 7), &options, &control)) {
        (Ok(whole), Ok(trickled)) => {
            assert_eq!(arcs(&whole), arcs(&trickled));
            check_labels(&whole);
        }
        (Err(Error::Input(_)), Err(Error::Input(_))) => {}
        (whole, trickled) => panic!("{:?} at once, but {:?} in pieces", whole.err(), trickled.err()),
    }
}

fn arcs(problem: &Problem) -> String {
    match problem {
        Problem::Network { graph, .. } => format!("{graph:?}"),
        Problem::Bipartite { graph, .. } => format!("{graph:?}"),
    }
}

fn check_labels(problem: &Problem) {
    let sides = match problem {
        Problem::Network { graph, labels, .. } => vec![(labels, graph.n())],
        Problem::Bipartite { graph, row_labels, col_labels } => {
            vec![(row_labels, graph.shape().0), (col_labels, graph.shape().1)]
        }
    };
    for (labels, count) in sides {
        match labels {
            Some(Labels::Ints(labels)) => assert!(labels.len() == count && labels.is_sorted_by(|a, b| a < b)),
            Some(Labels::Text(labels)) => {
                assert_eq!(labels.len(), count);
                assert_eq!(labels.iter().collect::<std::collections::HashSet<_>>().len(), count);
            }
            None => {}
        }
    }
}
