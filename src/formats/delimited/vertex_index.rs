//! Finds the vertices of a graph that has been read, by the labels that a second file gives them.
//!
//! A bipartite graph counts as the network of its rows and then its columns.

use std::collections::{HashMap, HashSet};

use super::labels::{integer, respelled};
use crate::formats::{FileLabels, FileProblem, memory, shown};
use crate::graph::{ArcData, Graph};
use crate::labels::Likeness;
use crate::{Error, Result, refuse};

pub(super) struct VertexIndex<'a> {
    /// All the vertices of a network, or the rows and the columns.
    sides: Vec<IndexedSide<'a>>,
}

struct IndexedSide<'a> {
    labels: Option<&'a FileLabels>,
    count: usize,
    by_text: HashMap<&'a str, u32>,
}

impl<'a> VertexIndex<'a> {
    pub(super) fn new(problem: &'a FileProblem) -> Result<Self> {
        let sides = match problem {
            FileProblem::Network { graph, labels, .. } => vec![IndexedSide::new(labels, graph.n())?],
            FileProblem::Bipartite { graph, row_labels, col_labels } => {
                vec![IndexedSide::new(row_labels, graph.shape().0)?, IndexedSide::new(col_labels, graph.shape().1)?]
            }
        };
        Ok(Self { sides })
    }

    pub(super) fn len(&self) -> usize {
        self.sides.iter().map(|side| side.count).sum()
    }

    pub(super) fn is_bipartite(&self) -> bool {
        self.sides.len() == 2
    }

    pub(super) fn knows(&self, label: &[u8]) -> bool {
        self.sides.iter().any(|side| side.find(label).is_some())
    }

    /// In a bipartite graph, a vertex that sends is a row, and one that receives is a column.
    pub(super) fn find(&self, label: &[u8], sends: bool) -> Option<u32> {
        match &self.sides[..] {
            [rows, cols] if !sends => Some(rows.count as u32 + cols.find(label)?),
            sides => sides[0].find(label),
        }
    }

    pub(super) fn require_known(&self, label: &[u8]) -> Result<()> {
        if self.knows(label) {
            return Ok(());
        }
        let text = String::from_utf8_lossy(label);
        let simplified = |label: &str| {
            let mut spelling = String::new();
            Likeness::InFile.simplify(label, true, &mut spelling);
            spelling
        };
        let wanted = simplified(&text);
        let similar = self.texts().filter(|known| simplified(known) == wanted).min();
        let hint = similar.map_or(String::new(), |known| format!(", which has {}", shown(known.as_bytes())));
        refuse!("{} is not a vertex of the graph{hint}", shown(label))
    }

    pub(super) fn has_comment_like_label(&self) -> bool {
        self.texts().any(|label| label.starts_with(['#', '%']))
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.sides.iter().flat_map(|side| side.by_text.keys().copied())
    }
}

impl<'a> IndexedSide<'a> {
    fn new(labels: &'a Option<FileLabels>, count: usize) -> Result<Self> {
        let mut by_text = HashMap::new();
        if let Some(FileLabels::Text(texts)) = labels {
            by_text.try_reserve(count).map_err(|_| Error::OutOfMemory(count * size_of::<(&str, u32)>()))?;
            by_text.extend(texts.iter().map(String::as_str).zip(0..));
        }
        Ok(Self { labels: labels.as_ref(), count, by_text })
    }

    fn find(&self, label: &[u8]) -> Option<u32> {
        let label = String::from_utf8_lossy(label);
        let label = respelled(&label);
        match self.labels {
            Some(FileLabels::Text(_)) => self.by_text.get(&*label).copied(),
            Some(FileLabels::Ints(labels)) => {
                labels.binary_search(&integer(label.as_bytes())?).ok().map(|at| at as u32)
            }
            None => u32::try_from(integer(label.as_bytes())?).ok().filter(|&index| (index as usize) < self.count),
        }
    }
}

/// The network that a [`VertexIndex`] numbers, and its labels.
pub(super) fn into_network(problem: FileProblem) -> Result<(Graph, Option<FileLabels>)> {
    let (graph, row_labels, col_labels) = match problem {
        FileProblem::Network { graph, labels, .. } => return Ok((graph, labels)),
        FileProblem::Bipartite { graph, row_labels, col_labels } => (graph, row_labels, col_labels),
    };
    let (rows, cols) = graph.shape();
    let texts = |labels: Option<FileLabels>, count| {
        memory::collect(
            (0..count).map(|index: usize| labels.as_ref().map_or(index.to_string(), |labels| labels.text(index))),
        )
    };
    let (mut row_texts, mut col_texts) = (texts(row_labels, rows)?, texts(col_labels, cols)?);
    let taken: HashSet<_> = row_texts.iter().collect();
    if col_texts.iter().any(|label| taken.contains(label)) {
        row_texts.iter_mut().for_each(|label| label.insert_str(0, "from "));
        col_texts.iter_mut().for_each(|label| label.insert_str(0, "to "));
    }
    memory::reserve(&mut row_texts, cols)?;
    row_texts.append(&mut col_texts);
    let tails = memory::collect(graph.rows().iter().copied())?;
    let heads = memory::collect(graph.cols().iter().map(|&col| rows as u32 + col))?;
    let data = ArcData { cost: graph.cost().map(memory::copy).transpose()?, ..ArcData::default() };
    Ok((Graph::new(Some(rows + cols), tails, heads, true, data)?, Some(FileLabels::Text(row_texts))))
}
