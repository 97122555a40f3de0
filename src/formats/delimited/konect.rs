//! What the first line of a KONECT file says of it.

use crate::formats::arcs::GraphKind;
use crate::formats::lines::FileStart;

/// The columns of a KONECT file, which has no header.
pub(super) const KONECT_COLUMNS: [&str; 4] = ["from", "to", "weight", "timestamp"];

/// The kind of graph that a KONECT file's first line gives, as in `% bip unweighted`.
pub(super) fn konect_kind(start: &FileStart) -> Option<GraphKind> {
    let line = start.comments.first()?.text.trim_start().strip_prefix('%')?.to_lowercase();
    let words: Vec<_> = line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
    match words[..] {
        ["asym"] | ["asym", _] => Some(GraphKind::Directed),
        ["sym"] | ["sym", _] => Some(GraphKind::Undirected),
        ["bip"] | ["bip", _] => Some(GraphKind::Bipartite),
        _ => None,
    }
}
