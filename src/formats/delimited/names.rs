//! The usual names of columns.

use crate::formats::ColumnRole;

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
pub(super) const VERTEX_WORDS: &[&str] = &["", "id", "node", "nodeid", "vertex", "vertexid", "name", "label", "index"];
/// Columns of numbers that are never a weight.
const BOOKKEEPING: &[&str] = &[
    "id",
    "index",
    "idx",
    "key",
    "no",
    "nr",
    "fid",
    "objectid",
    "rowid",
    "rowname",
    "rownames",
    "rownumber",
    "rownum",
    "eid",
    "gid",
    "uid",
    "sno",
    "serial",
    "timestamp",
    "date",
    "year",
    "label",
    "type",
    "directed",
    "undirected",
    "oneway",
    "twoway",
    "bidirectional",
];
/// Words for an arc, which name the column that identifies it, as in `pipe_id`.
const EDGE_WORDS: &[&str] =
    &["edge", "arc", "link", "line", "pipe", "branch", "road", "segment", "route", "cable", "flight", "lane"];
const ID_WORDS: &[&str] = &["id", "no", "nr", "number", "index", "key", "name"];
/// Words for amounts of which more is better.
const GAINS: &[&str] =
    &["score", "rating", "profit", "benefit", "gain", "utility", "similarity", "affinity", "revenue", "reward"];
/// Words for amounts of which less is better.
const PRICES: &[&str] = &[
    "cost", "price", "distance", "dist", "length", "km", "miles", "time", "duration", "hours", "minutes", "toll",
    "fare", "penalty",
];
const OTHER_AMOUNTS: &[&str] = &[
    "amount", "value", "weight", "capacity", "flow", "count", "size", "quantity", "volume", "rank", "limit", "rate",
    "w",
];
const TIMES_AND_PLACES: &[&str] = &[
    "date",
    "day",
    "week",
    "month",
    "year",
    "hour",
    "timestamp",
    "x",
    "y",
    "z",
    "lat",
    "lon",
    "lng",
    "latitude",
    "longitude",
];
/// Words for what a vertex may be, which head a column more often than they name one vertex.
const KINDS_OF_VERTEX: &str = "actor agent airport applicant author buyer candidate city class client company country \
    course customer day depot device doctor donor driver employee factory followee follower friend gene group hospital \
    host item job location machine man market member mentee mentor movie name node nurse order paper patient person \
    place plant player position product project protein recipient resident resource reviewer role room school seller \
    shift site skill slot staff station store student subject supervisor supplier task teacher team topic town tutor \
    user vehicle vertex volunteer warehouse woman worker";
/// Words for columns that describe a row of a table, as those that a form adds do.
const REMARKS: &str = "remark remarks note notes comment comments email mail phone telephone address timestamp";
const CHOICE_WORDS: &[&str] = &["choice", "preference", "pref", "wish", "pick"];
/// In words, and then again in figures.
const ORDINALS: &[&str] =
    &["first", "second", "third", "fourth", "fifth", "sixth", "1st", "2nd", "3rd", "4th", "5th", "6th"];

/// Lower-case letters and digits only, without a unit in brackets: `Capacity (MW)` is `capacity`.
pub(in crate::formats) fn plain(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Names such as `start` and `row`, which often mean something other than an end, have this rank or more.
pub(super) const VAGUE_RANK: usize = 2;

/// The role that a name suggests. Where names compete, as `source` and `start` may, the lower rank wins.
pub(super) fn role(name: &str) -> Option<(ColumnRole, usize)> {
    let name = plain(name);
    let rank = |ends: &[&str]| {
        let stem = |end: &&str| {
            name.strip_prefix(end).or(name.strip_suffix(end)).is_some_and(|rest| VERTEX_WORDS.contains(&rest))
        };
        let place = ends.iter().position(stem)?;
        let vague = matches!(ends[place], "start" | "end" | "row" | "col" | "column");
        Some(VAGUE_RANK * usize::from(vague) + usize::from(name != ends[place]))
    };
    match name.as_str() {
        "capacity" | "capacities" | "cap" | "upper" | "upperbound" => Some((ColumnRole::Capacity, 0)),
        "cost" | "costs" | "unitcost" => Some((ColumnRole::Cost, 0)),
        "lower" | "lowerbound" => Some((ColumnRole::Lower, 0)),
        "conductance" => Some((ColumnRole::Conductance, 0)),
        "weight" | "weights" => Some((ColumnRole::Weight, 0)),
        _ => rank(TAILS).map(|rank| (ColumnRole::Tail, rank)).or(rank(HEADS).map(|rank| (ColumnRole::Head, rank))),
    }
}

/// The role that a longer name such as `shipping_cost` or `max flow` suggests.
pub(super) fn qualified_role(name: &str) -> Option<ColumnRole> {
    let has = |list: &[&str]| has_word(name, &[list]);
    if has(&["reverse", "total", "fixed", "used", "residual", "spare", "center", "centre"]) || has(ID_WORDS) {
        return None;
    }
    match (has(&["capacity"]), has(&["flow"]), has(&["cost"])) {
        (true, _, false) | (_, true, false) if has(&["min", "minimum"]) => Some(ColumnRole::Lower),
        (true, _, false) => Some(ColumnRole::Capacity),
        (_, true, false) if has(&["max", "maximum"]) => Some(ColumnRole::Capacity),
        (false, _, true) => Some(ColumnRole::Cost),
        _ => None,
    }
}

/// Whether a name is only a kind of vertex, as `Student` and `project_id` are, but `Project X` is not.
pub(crate) fn is_kind_of_vertex(name: &str) -> bool {
    let is_kind =
        |word: &String| KINDS_OF_VERTEX.split(' ').any(|kind| word == kind || word.strip_suffix('s') == Some(kind));
    let words = words(name);
    words.iter().any(is_kind) && words.iter().all(|word| is_kind(word) || ID_WORDS.contains(&word.as_str()))
}

/// Whether two names are a pair such as `u` and `v`, or `node1` and `node2`. These could be labels as well.
pub(super) fn are_pair(first: &str, second: &str) -> bool {
    let (first, second) = (plain(first), plain(second));
    let numbered = |stem: &&str| {
        let ends = first.strip_prefix(stem).zip(second.strip_prefix(stem));
        !stem.is_empty() && matches!(ends, Some(("1", "2") | ("a", "b")))
    };
    matches!((&*first, &*second), ("u", "v") | ("i", "j")) || VERTEX_WORDS.iter().any(numbered)
}

/// The words and numbers of a name, in lower case and without a unit in brackets: `FromBus2` has three.
pub(super) fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.chars().take_while(|letter| !matches!(letter, '(' | '[')) {
        let continues = last.is_alphanumeric()
            && last.is_numeric() == letter.is_numeric()
            && !(last.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if continues => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

fn has_word(name: &str, lists: &[&[&str]]) -> bool {
    words(name).iter().any(|word| lists.iter().any(|list| list.contains(&word.as_str())))
}

pub(super) fn has_tail_and_head(row: &[String]) -> bool {
    let has = |wanted| row.iter().any(|cell| role(cell).is_some_and(|(role, _)| role == wanted));
    has(ColumnRole::Tail) && has(ColumnRole::Head)
}

/// Whether a column only numbers or describes the rows, as `id`, `year` and `pipe_id` do.
pub(super) fn is_bookkeeping(name: &str) -> bool {
    let name = plain(name);
    let is_edge_id = EDGE_WORDS.iter().filter_map(|edge| name.strip_prefix(edge)).any(|rest| ID_WORDS.contains(&rest));
    name.is_empty() || name.starts_with("unnamed") || BOOKKEEPING.contains(&name.as_str()) || is_edge_id
}

/// Whether a name is like `pipe` or `link_id`.
pub(super) fn is_edge_name(name: &str) -> bool {
    words(name).first().is_some_and(|word| EDGE_WORDS.contains(&word.as_str()))
}

/// Whether a name is like `order_id`. Such a column may identify an arc or a vertex.
pub(crate) fn is_identifier(name: &str) -> bool {
    words(name).last().is_some_and(|word| ID_WORDS.contains(&word.as_str())) && !is_amount(name)
}

/// Whether a name is like `Remarks`, `Timestamp` or `Email address`.
pub(super) fn is_remark(name: &str) -> bool {
    let is_known = |word: &String| REMARKS.split(' ').any(|known| known == word);
    words(name).last().is_some_and(is_known)
}

/// Whether a name is like `min` or `Minimum load`.
pub(super) fn is_minimum(name: &str) -> bool {
    words(name).first().is_some_and(|word| ["min", "minimum", "least", "lb", "low"].contains(&word.as_str()))
}

/// Whether a name is like `limit` or `Max load`, but not `speed limit`.
pub(super) fn is_maximum(name: &str) -> bool {
    words(name).first().is_some_and(|word| ["max", "maximum", "most", "ub", "limit"].contains(&word.as_str()))
        || qualified_role(name) == Some(ColumnRole::Capacity)
}

/// Whether a cell of a row of units says that its column has none.
pub(super) fn is_placeholder(cell: &str) -> bool {
    let name = plain(cell);
    is_gap(cell.as_bytes()) || ["", "unit", "units", "text", "name", "id", "node"].contains(&name.as_str())
}

/// Whether a name is only that of an amount, as `score` and `unit price` are, but `rate_id` and `w` are not.
pub(super) fn is_surely_amount(name: &str) -> bool {
    words(name).last().is_some_and(|word| word.len() > 1 && is_amount(word))
}

pub(super) fn is_gain(name: &str) -> bool {
    has_word(name, &[GAINS])
}

pub(super) fn is_price(name: &str) -> bool {
    has_word(name, &[PRICES])
}

pub(super) fn is_length(name: &str) -> bool {
    has_word(name, &[&["length", "distance", "km", "miles"]])
}

pub(super) fn is_resistance(name: &str) -> bool {
    has_word(name, &[&["resistance", "reactance", "impedance", "ohm", "ohms"]])
}

pub(super) fn is_amount(name: &str) -> bool {
    has_word(name, &[GAINS, PRICES, OTHER_AMOUNTS]) || role(name).is_some_and(|(role, _)| role.is_amount())
}

pub(super) fn is_time_or_place(name: &str) -> bool {
    has_word(name, &[TIMES_AND_PLACES])
}

/// Whether a name is that of an amount, a time or a coordinate, and so of no vertex.
pub(super) fn is_quantity(name: &str) -> bool {
    has_word(name, &[GAINS, PRICES, OTHER_AMOUNTS, TIMES_AND_PLACES])
}

/// The rank in a name such as `choice 2` or `Second`.
pub(super) fn choice_rank(name: &str) -> Option<usize> {
    let name = plain(name);
    let ordinal = |text: &str| ORDINALS.iter().position(|&word| word == text).map(|at| at % (ORDINALS.len() / 2) + 1);
    let mut rests = CHOICE_WORDS.iter().filter_map(|word| name.strip_prefix(word).or(name.strip_suffix(word)));
    ordinal(&name).or_else(|| rests.find_map(|rest| ordinal(rest).or(rest.parse().ok())))
}

/// Whether the last row or column of a table has a name that suggests totals.
pub(crate) fn is_margin(name: &str) -> bool {
    ["total", "totals", "grandtotal", "sum", "all", "supply", "demand", "capacity"].contains(&plain(name).as_str())
}

/// Whether a cell such as `x` or `FALSE` says yes or no, if it says either.
pub(super) fn tick(cell: &[u8]) -> Option<bool> {
    let is_any = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    if is_any(&["x", "y", "yes", "true", "✓", "✔"]) {
        Some(true)
    } else {
        is_any(&["n", "no", "false"]).then_some(false)
    }
}

pub(super) fn same(first: &str, second: &str) -> bool {
    first.trim().to_lowercase() == second.trim().to_lowercase()
}

const GAPS: [&str; 8] = ["na", "n/a", "nan", "null", "none", "inf", "-", "?"];

/// Whether a cell among amounts has none. There, `inf` is an amount.
#[inline]
pub(super) fn is_missing(cell: &[u8]) -> bool {
    cell.is_empty() || is_gap(cell) && !cell.eq_ignore_ascii_case(b"inf")
}

/// Whether a cell could stand for a missing value.
#[inline]
pub(super) fn is_gap(label: &[u8]) -> bool {
    label.len() <= 4 && GAPS.iter().any(|gap| label.eq_ignore_ascii_case(gap.as_bytes()))
}
