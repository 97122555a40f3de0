//! Pricing by a search of the costs, in which each row keeps a list of its best pairs.

use super::{Pair, scrambled};
use crate::Result;
use crate::base::control::Control;
use crate::graph::PairCosts;
use crate::graph::costs::Seeker;

const FEW: usize = 8;

/// A number between 0 and 1 for each pair, without a pattern. It breaks ties, or else equal rows would all choose the same columns.
#[inline(always)]
fn noise(row: usize, col: usize) -> f64 {
    (scrambled((row as u64) << 32 | col as u64) >> 40) as f64 / (1 << 24) as f64
}

/// A row's few best pairs by some key, in ascending order.
struct Shortlist<K> {
    row: usize,
    best: [Option<(K, Pair)>; FEW],
    length: usize,
}

impl<K: Copy + PartialOrd> Shortlist<K> {
    fn new(row: usize, length: usize) -> Self {
        Self { row, best: [None; FEW], length }
    }

    /// The key to beat, once the list is full.
    #[inline(always)]
    fn last(&self) -> Option<K> {
        self.best[self.length - 1].map(|(key, _)| key)
    }

    #[inline(always)]
    fn offer(&mut self, key: K, pair: Pair) {
        let mut entry = Some((key, pair));
        for place in self.best[..self.length].iter_mut().skip_while(|place| place.is_some_and(|(own, _)| own <= key)) {
            std::mem::swap(place, &mut entry);
        }
    }

    fn pairs(self) -> impl Iterator<Item = Pair> {
        self.best.into_iter().flatten().map(|(_, pair)| pair)
    }
}

struct Cheapest {
    list: Shortlist<f64>,
    blur: f64,
}

impl Seeker for Cheapest {
    type Found = Pair;

    #[inline(always)]
    fn bar(&self) -> f64 {
        self.list.last().unwrap_or(f64::INFINITY)
    }

    #[inline(always)]
    fn offer(&mut self, col: usize, cost: f64, sum: f64) {
        self.list.offer(
            sum + self.blur * noise(self.list.row, col),
            Pair { row: self.list.row as u32, col: col as u32, cost },
        );
    }

    fn report(self, found: &mut Vec<Pair>) {
        found.extend(self.list.pairs());
    }
}

/// Gathers twice as many pairs as it wants, and then keeps the better half.
struct ManyCheapest {
    row: usize,
    wanted: usize,
    blur: f64,
    bar: f64,
    pairs: Vec<(f64, Pair)>,
}

impl ManyCheapest {
    fn keep_best(&mut self) {
        if self.pairs.len() > self.wanted {
            self.bar = self
                .pairs
                .select_nth_unstable_by(self.wanted, |one, other| one.0.total_cmp(&other.0))
                .1
                .0
                .min(self.bar);
            self.pairs.truncate(self.wanted);
        }
    }
}

impl Seeker for ManyCheapest {
    type Found = Pair;

    #[inline(always)]
    fn bar(&self) -> f64 {
        self.bar
    }

    #[inline(always)]
    fn offer(&mut self, col: usize, cost: f64, sum: f64) {
        self.pairs.push((sum + self.blur * noise(self.row, col), Pair { row: self.row as u32, col: col as u32, cost }));
        if self.pairs.len() > 2 * self.wanted {
            self.keep_best();
        }
    }

    fn report(mut self, found: &mut Vec<Pair>) {
        self.keep_best();
        found.extend(self.pairs.into_iter().map(|(_, pair)| pair));
    }
}

/// So many of the cheapest pairs of each row as are `wanted`.
pub fn many_cheapest_pairs(
    costs: &PairCosts,
    [rows, cols]: [&[f64]; 2],
    wanted: usize,
    blur: f64,
    control: &Control,
) -> Result<Vec<Pair>> {
    let seeker = |row: usize| {
        rows[row].is_finite().then(|| ManyCheapest { row, wanted, blur, bar: f64::INFINITY, pairs: Vec::new() })
    };
    costs.search(cols, seeker, control)
}

/// The few cheapest pairs of each row and of each column, up to `blur`.
pub fn few_cheapest_pairs(
    costs: &PairCosts,
    [rows, cols]: [&[f64]; 2],
    blur: f64,
    control: &Control,
) -> Result<Vec<Pair>> {
    let seeker = |own: &[f64], index: usize, length| {
        own[index].is_finite().then(|| Cheapest { list: Shortlist::new(index, length), blur })
    };
    let mut pairs = costs.search(cols, |row| seeker(rows, row, FEW), control)?;
    let negated = Vec::from_iter(rows.iter().map(|potential| -potential));
    let length = if rows.len() >= 2 * cols.len() { FEW } else { FEW / 2 };
    let by_col = costs.transposed().search(&negated, |col| seeker(cols, col, length), control)?;
    pairs.extend(by_col.into_iter().map(|pair| Pair { row: pair.col, col: pair.row, ..pair }));
    Ok(pairs)
}

struct Violated<'a, F> {
    list: Shortlist<i128>,
    bar: f64,
    exactly: &'a F,
}

impl<F: Fn(Pair) -> i128> Seeker for Violated<'_, F> {
    type Found = Pair;

    fn bar(&self) -> f64 {
        self.bar
    }

    fn offer(&mut self, col: usize, cost: f64, _: f64) {
        let pair = Pair { row: self.list.row as u32, col: col as u32, cost };
        if let reduced @ ..0 = (self.exactly)(pair) {
            // The low bits break ties.
            self.list.offer(reduced - (256.0 * noise(self.list.row, col)) as i128, pair);
        }
    }

    fn report(self, found: &mut Vec<Pair>) {
        found.extend(self.list.pairs());
    }
}

/// For each row, its few most negative pairs by `exactly`. That is asked only about pairs whose reduced cost in floats
/// is at most `margin`.
pub fn violated_pairs(
    costs: &PairCosts,
    [rows, cols]: [&[f64]; 2],
    margin: f64,
    exactly: impl Fn(Pair) -> i128 + Sync,
    control: &Control,
) -> Result<Vec<Pair>> {
    let seeker = |row: usize| {
        let bar = (rows[row] + margin).next_up();
        rows[row].is_finite().then(|| Violated { list: Shortlist::new(row, FEW), bar, exactly: &exactly })
    };
    costs.search(cols, seeker, control)
}
