//! Finds two columns whose names go together as the ends of an arc, such as `from_bus` and `to_bus`.

use super::names::{self, VERTEX_WORDS};

/// Words that mark a tail and a head, before or after a word that both names share.
const OPPOSITES: [(&str, &str); 26] = [
    ("from", "to"),
    ("source", "target"),
    ("source", "sink"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("orig", "dest"),
    ("tail", "head"),
    ("start", "end"),
    ("init", "term"),
    ("upstream", "downstream"),
    ("predecessor", "successor"),
    ("departure", "arrival"),
    ("inlet", "outlet"),
    ("exporter", "importer"),
    ("sender", "recipient"),
    ("von", "nach"),
    ("quelle", "ziel"),
    ("origen", "destino"),
    ("origem", "destino"),
    ("origine", "destination"),
    ("origine", "destinazione"),
    ("van", "naar"),
];

/// How surely a pair of names means the ends. The surest is first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PairEvidence {
    /// As in `u` and `v`, or `node1` and `node2`.
    VertexWords,
    /// As in `from_bus` and `to_bus`.
    Opposites,
    /// As in `bus1` and `bus2`.
    Numbered,
}

#[derive(Clone, Copy)]
pub(super) struct EndPair {
    pub evidence: PairEvidence,
    pub tail: usize,
    pub head: usize,
}

/// The pairs with the surest evidence that any has, from left to right.
pub(super) fn find_pairs(header: &[String]) -> Vec<EndPair> {
    let plain: Vec<_> = header.iter().map(|name| names::plain(name)).collect();
    let column = |name: &str| plain.iter().position(|other| other == name);
    let mut pairs = Vec::new();
    for (tail, name) in plain.iter().enumerate().filter(|&(tail, _)| !names::is_quantity(&header[tail])) {
        let mut add =
            |evidence, partner: &str| pairs.extend(column(partner).map(|head| EndPair { evidence, tail, head }));
        for (from, to) in OPPOSITES {
            if let Some(rest) = name.strip_prefix(from).filter(|rest| !names::is_quantity(rest)) {
                add(PairEvidence::Opposites, &format!("{to}{rest}"));
            } else if let Some(rest) = name.strip_suffix(from) {
                add(PairEvidence::Opposites, &format!("{rest}{to}"));
            }
        }
        match name.as_str() {
            "u" => add(PairEvidence::VertexWords, "v"),
            "i" => add(PairEvidence::VertexWords, "j"),
            "fbus" | "fnode" => add(PairEvidence::Opposites, &name.replacen('f', "t", 1)),
            _ => {}
        }
        for (first, second, third) in [('0', '1', '2'), ('1', '2', '3'), ('a', 'b', 'c')] {
            let Some(stem) = name.strip_suffix(first).filter(|stem| !stem.is_empty()) else { continue };
            if column(&format!("{stem}{third}")).is_none() && (first != '1' || column(&format!("{stem}0")).is_none()) {
                let evidence =
                    if VERTEX_WORDS.contains(&stem) { PairEvidence::VertexWords } else { PairEvidence::Numbered };
                add(evidence, &format!("{stem}{second}"));
            }
        }
    }
    if pairs.is_empty() {
        pairs.extend(lone_opposites(header));
    }
    let surest = pairs.iter().map(|pair| pair.evidence).min();
    pairs.retain(|pair| Some(pair.evidence) == surest);
    pairs
}

/// Names that share no word, as in `from_plant` and `to_market`, if only one starts like a tail and one like a head.
fn lone_opposites(header: &[String]) -> Option<EndPair> {
    let only = |starts: [&str; 4]| {
        let starts_so = |name: &String| names::words(name).first().is_some_and(|word| starts.contains(&word.as_str()));
        let mut found = (0..header.len()).filter(|&at| starts_so(&header[at]) && !names::is_quantity(&header[at]));
        found.next().filter(|_| found.next().is_none())
    };
    let (tail, head) = (only(["from", "source", "origin", "src"])?, only(["to", "target", "destination", "dest"])?);
    Some(EndPair { evidence: PairEvidence::Opposites, tail, head })
}

/// Whether a row names two ends, by more than a number.
pub(super) fn has_sure_pair(row: &[String]) -> bool {
    find_pairs(row).first().is_some_and(|pair| pair.evidence != PairEvidence::Numbered)
}
