//! What reading a file gives.

use crate::Remark;
use crate::graph::{BipartiteGraph, Graph};
use crate::numbers::Numbers;

/// The result of reading a file.
#[derive(Debug)]
pub struct FileContents {
    /// The graph, and what else the file says.
    pub problem: FileProblem,
    /// Each thing that is legal, but probably not what was meant.
    pub warnings: Vec<Remark>,
}

/// What a file calls its vertices, by index. No two labels are equal.
#[derive(Clone, Debug, PartialEq)]
pub enum FileLabels {
    /// Every label is an integer. They ascend.
    Ints(Vec<i64>),
    /// Some label is not an integer. They are in order of appearance.
    Text(Vec<String>),
}

/// A graph and what else its file says. Matrix Market files have no labels.
#[derive(Debug)]
pub enum FileProblem {
    /// A directed or undirected graph.
    Network {
        /// The arcs, in the file's order.
        graph: Graph,
        /// The name of each vertex.
        labels: Option<FileLabels>,
        /// The indices of the sources that the file names, if any.
        sources: Vec<u32>,
        /// The indices of the sinks that the file names, if any.
        sinks: Vec<u32>,
        /// What each vertex sends, negative if it receives.
        supply: Option<Numbers>,
        /// What each vertex receives, if a supply table lists that apart.
        demand: Option<Numbers>,
    },
    /// A graph with edges between rows and columns.
    Bipartite {
        /// The edges, in the file's order.
        graph: BipartiteGraph,
        /// The name of each row.
        row_labels: Option<FileLabels>,
        /// The name of each column.
        col_labels: Option<FileLabels>,
    },
}

impl FileLabels {
    /// The labels of a file that numbers its vertices from 1.
    pub(super) fn from_one(count: usize) -> crate::Result<Self> {
        Ok(Self::Ints(super::memory::collect((0..count).map(|vertex| vertex as i64 + 1))?))
    }

    pub(super) fn text(&self, index: usize) -> String {
        match self {
            Self::Ints(labels) => labels[index].to_string(),
            Self::Text(labels) => labels[index].clone(),
        }
    }
}
