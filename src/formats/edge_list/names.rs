//! The usual names of columns.

use crate::formats::Role;

const TAILS: &[&str] =
    &["source", "src", "from", "tail", "origin", "start", "row", "left", "parent", "sender", "worker"];
const HEADS: &[&str] = &[
    "target",
    "tgt",
    "dst",
    "dest",
    "destination",
    "to",
    "head",
    "sink",
    "end",
    "col",
    "column",
    "right",
    "child",
    "receiver",
    "job",
    "task",
];
/// Words that may go with an end's name, as in `FromNodeId`.
const VERTEX_WORDS: &[&str] = &["", "id", "node", "nodeid", "vertex", "vertexid", "name", "label", "index"];
/// Columns of numbers that are never a weight.
const BOOKKEEPING: &[&str] =
    &["id", "edgeid", "arcid", "index", "key", "no", "unnamed0", "timestamp", "date", "year", "label", "type"];

/// Lower-case letters and digits only, without a unit in brackets: `Capacity (MW)` is `capacity`.
fn plain(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The role that a name suggests. Where names compete, as `source` and `start` may, the lower rank wins.
pub fn role(name: &str) -> Option<(Role, usize)> {
    let name = plain(name);
    let rank = |ends: &[&str]| {
        let stem = |end: &&str| {
            name.strip_prefix(end).or(name.strip_suffix(end)).is_some_and(|rest| VERTEX_WORDS.contains(&rest))
        };
        let place = ends.iter().position(stem)?;
        let vague = matches!(ends[place], "start" | "end" | "row" | "col" | "column");
        Some(2 * usize::from(vague) + usize::from(name != ends[place]))
    };
    match name.as_str() {
        "capacity" | "capacities" | "cap" | "upper" | "upperbound" => Some((Role::Capacity, 0)),
        "cost" | "costs" | "unitcost" => Some((Role::Cost, 0)),
        "lower" | "lowerbound" => Some((Role::Lower, 0)),
        "conductance" => Some((Role::Conductance, 0)),
        "weight" | "weights" => Some((Role::Weight, 0)),
        _ => rank(TAILS).map(|rank| (Role::Tail, rank)).or(rank(HEADS).map(|rank| (Role::Head, rank))),
    }
}

/// Whether two names are a pair such as `u` and `v`, or `node1` and `node2`. These could be labels as well.
pub fn are_pair(first: &str, second: &str) -> bool {
    let (first, second) = (plain(first), plain(second));
    let numbered = |stem: &&str| {
        let ends = first.strip_prefix(stem).zip(second.strip_prefix(stem));
        !stem.is_empty() && matches!(ends, Some(("1", "2") | ("a", "b")))
    };
    matches!((&*first, &*second), ("u", "v") | ("i", "j")) || VERTEX_WORDS.iter().any(numbered)
}

pub fn is_bookkeeping(name: &str) -> bool {
    let name = plain(name);
    name.is_empty() || BOOKKEEPING.contains(&name.as_str())
}

pub fn same(first: &str, second: &str) -> bool {
    first.trim().to_lowercase() == second.trim().to_lowercase()
}
