//! The methods against each other. Each answer also passes its own proof, or the solve fails.
#![no_main]

use arbitrary::Unstructured;
use ohmflow::{
    ArcData, BipartiteGraph, Control, Error, FlowFill, FlowOptions, Graph, MatchingOptions, MatchingProblem, Method,
    Numbers, Precision, Result, Supply, Total, UNBOUNDED, maximum_flow, maximum_matching, min_cost_flow,
    min_cost_matching, minimum_cut,
};

const METHODS: [Method; 2] = [Method::Combinatorial, Method::Electrical];

struct Bytes<'a>(Unstructured<'a>);

impl Bytes<'_> {
    fn below(&mut self, limit: usize) -> usize {
        self.0.int_in_range(0..=limit - 1).unwrap_or(0)
    }

    fn ends(&mut self, n: usize, m: usize) -> Vec<u32> {
        (0..m).map(|_| self.below(n) as u32).collect()
    }

    /// Mostly small, but of any size up to unbounded.
    fn amounts(&mut self, count: usize) -> Vec<i64> {
        let mut amount = || match self.below(256) as i64 {
            small @ ..192 => small % 12,
            255 => UNBOUNDED,
            large => (1 << (large - 192)) - large % 2,
        };
        (0..count).map(|_| amount()).collect()
    }

    fn signed(&mut self, count: usize) -> Vec<i64> {
        let amounts = self.amounts(count).into_iter();
        amounts.map(|amount| amount.min(UNBOUNDED - 1) * if self.below(4) == 3 { -1 } else { 1 }).collect()
    }

    fn numbers(&mut self, amounts: Vec<i64>, floats: bool) -> Numbers {
        let unit = 10f64.powi(self.below(600) as i32 - 310);
        let float = |&amount: &i64| if amount == UNBOUNDED { f64::INFINITY } else { amount as f64 * unit };
        if floats { Numbers::Floats(amounts.iter().map(float).collect()) } else { Numbers::Ints(amounts) }
    }
}

/// What must not depend on the method. A refusal may: one optimal flow can fit int64 where another does not.
fn verdict<T>(outcome: Result<T>, summary: impl Fn(T) -> String) -> Option<String> {
    match outcome {
        Ok(answer) => Some(summary(answer)),
        Err(Error::Input(_)) => None,
        Err(Error::Infeasible { .. } | Error::Unmatchable { .. }) => Some("infeasible".into()),
        Err(Error::Unbounded { .. }) => Some("unbounded".into()),
        Err(error) => panic!("{error}"),
    }
}

fn assert_agree(verdicts: impl IntoIterator<Item = Option<String>>) {
    let verdicts: Vec<String> = verdicts.into_iter().flatten().collect();
    assert!(verdicts.windows(2).all(|pair| pair[0] == pair[1]), "{verdicts:?}");
}

/// Float costs may differ by round-off, so those rest on their proofs.
fn exact(cost: Total) -> String {
    if let Total::Int(cost) = cost { cost.to_string() } else { "solved".into() }
}

fn flows(bytes: &mut Bytes, n: usize, m: usize, floats: bool, control: &Control) {
    let (tails, heads, capacity) = (bytes.ends(n, m), bytes.ends(n, m), bytes.amounts(m));
    let data = ArcData { capacity: Some(bytes.numbers(capacity, floats)), ..ArcData::default() };
    let graph = Graph::new(Some(n), tails, heads, bytes.below(4) < 3, data).unwrap();
    let (sources, initial) = ([0, if n > 2 { 2 * bytes.below(2) as u32 } else { 0 }], Numbers::Ints(bytes.signed(m)));
    let [cold, electrical] = METHODS.map(|method| FlowOptions { method, ..FlowOptions::default() });
    let warm = FlowOptions { initial: Some(&initial), ..cold };
    let cuts =
        [cold, electrical, warm].map(|how| maximum_flow(&graph, &sources, &[1], how, control).map(|flow| flow.cut));
    let cuts = cuts.into_iter().chain([minimum_cut(&graph, &sources, &[1], cold, control)]);
    assert_agree(cuts.map(|cut| verdict(cut, |cut| format!("{:?} {:?}", cut.value, cut.source_side))));
}

fn costs(bytes: &mut Bytes, n: usize, m: usize, floats: bool, control: &Control) {
    let (tails, heads, mut amounts, cost) = (bytes.ends(n, m), bytes.ends(n, m), bytes.amounts(m), bytes.signed(m));
    amounts.extend(bytes.signed(n / 2).into_iter().flat_map(|amount| [amount, -amount]));
    amounts.resize(m + n, 0);
    amounts.extend((0..m).map(|_| [0, 0, 0, 0, 0, 0, -1, 1][bytes.below(8)]));
    let all = bytes.numbers(amounts, floats);
    let part = |start: usize, count: usize| match &all {
        Numbers::Ints(all) => Numbers::Ints(all[start..][..count].to_vec()),
        Numbers::Floats(all) => Numbers::Floats(all[start..][..count].to_vec()),
    };
    let float_costs = bytes.below(4) == 3;
    let cost = Some(bytes.numbers(cost, float_costs));
    let data = ArcData { capacity: Some(part(0, m)), cost, lower: Some(part(m + n, m)), ..ArcData::default() };
    let Ok(graph) = Graph::new(Some(n), tails, heads, bytes.below(4) < 3, data) else { return };
    let fill = [FlowFill::Both, FlowFill::Demand, FlowFill::Supply, FlowFill::Most][bytes.below(8).saturating_sub(4)];
    let precision = [Precision::Double, Precision::Single, Precision::Half][bytes.below(6).saturating_sub(3)];
    // With the lower bounds' numbers as demands, the two sides often differ.
    let (supply, demand) = (part(m, n), (m >= n && bytes.below(2) == 1).then(|| part(m + n, n)));
    let supply = Supply { supply: &supply, demand: demand.as_ref(), fill, precision };
    assert_agree(
        METHODS.map(|method| verdict(min_cost_flow(&graph, supply, method, control), |flow| exact(flow.cost))),
    );
}

fn matchings(bytes: &mut Bytes, n: usize, m: usize, floats: bool, control: &Control) {
    let shape = (n, 1 + bytes.below(n));
    let (rows, cols, cost) = (bytes.ends(shape.0, m), bytes.ends(shape.1, m), bytes.signed(m));
    let graph = BipartiteGraph::new(Some(shape), rows, cols, Some(bytes.numbers(cost, floats))).unwrap();
    let unit = bytes.below(2) == 0;
    let [rows, cols, edges] =
        [shape.0, shape.1, m].map(|count| if unit { vec![1; count] } else { bytes.amounts(count) });
    let edge_capacity = (bytes.below(2) == 1).then_some(&edges[..]);
    let problem = MatchingProblem { graph: &graph, row_capacity: &rows, col_capacity: &cols, edge_capacity };
    let initial = bytes.amounts(m);
    let [cold, electrical] = METHODS.map(|method| MatchingOptions { method, ..MatchingOptions::default() });
    let ways = [cold, electrical, MatchingOptions { initial: Some(&initial), ..cold }];
    assert_agree(ways.map(|how| verdict(maximum_matching(problem, how, control), |found| found.size.to_string())));
    assert_agree(
        METHODS.map(|method| verdict(min_cost_matching(problem, None, method, control), |found| exact(found.cost))),
    );
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut bytes = Bytes(Unstructured::new(data));
    let (kind, n, floats) = (bytes.below(3), 2 + bytes.below(60), bytes.below(3) == 2);
    let control = Control::default().with_time_limit(20.0).unwrap();
    [flows, costs, matchings][kind](&mut bytes, n, data.len() / 6, floats, &control);
});
