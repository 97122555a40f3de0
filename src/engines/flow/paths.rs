//! Splits a flow into at most m paths and cycles (Ford and Fulkerson, 1962). The cost is
//! O(m) plus the length of the paths and cycles found.

use std::ops::Sub;

use crate::Result;
use crate::base::control::{Control, Footprint, reserve};
use crate::base::groups::Groups;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::numbers::sums::CompensatedSum;
use crate::numbers::{Amount, Numbers};

const OFF_PATH: u32 = u32::MAX;

/// Simple paths, or cycles, that add up to a flow.
#[derive(Clone, Debug, PartialEq)]
pub struct Paths {
    /// Path `i` has the arcs `first[i]..first[i + 1]`, and the vertices `first[i] + i..=first[i + 1] + i`.
    pub first: Vec<usize>,
    /// The arcs of all paths, in order.
    pub arcs: Vec<u32>,
    /// The vertices of all paths, in order.
    pub vertices: Vec<u32>,
    /// What each path carries.
    pub amounts: Numbers,
}

impl Paths {
    /// The vertices and the arcs of each path.
    pub fn iter(&self) -> impl Iterator<Item = (&[u32], &[u32])> {
        let spans = self.first.windows(2).enumerate();
        spans.map(|(path, span)| (&self.vertices[span[0] + path..=span[1] + path], &self.arcs[span[0]..span[1]]))
    }

    fn push(&mut self, vertices: &[u32], arcs: &[u32]) -> Result<()> {
        reserve(&mut self.arcs, arcs.len())?;
        reserve(&mut self.vertices, vertices.len())?;
        self.arcs.extend(arcs);
        self.vertices.extend(vertices);
        self.first.push(self.arcs.len());
        Ok(())
    }
}

/// What a flow's amounts are: integers, or floats with their round-off.
trait Portion: Copy + Default + PartialOrd + Sub<Output = Self> {
    /// What is left of this amount counts as nothing from here down.
    fn dust(self) -> Self;
    fn column(amounts: Vec<Self>) -> Numbers;
    /// Each vertex's net outflow, as a size and whether it is positive.
    fn outflows(graph: &Graph, flow: &[Self]) -> Vec<(Self, bool)>;
    fn size(self) -> Self;
}

impl Portion for i64 {
    fn dust(self) -> Self {
        0
    }

    fn column(amounts: Vec<Self>) -> Numbers {
        Numbers::Ints(amounts)
    }

    fn outflows(graph: &Graph, flow: &[Self]) -> Vec<(Self, bool)> {
        let mut net = vec![0i128; graph.n()];
        for ((&tail, &head), &amount) in graph.tails().iter().zip(graph.heads()).zip(flow) {
            net[tail as usize] += i128::from(amount);
            net[head as usize] -= i128::from(amount);
        }
        net.into_iter().map(|net| (net.abs().try_into().unwrap_or(Self::MAX), net > 0)).collect()
    }

    fn size(self) -> Self {
        self.saturating_abs()
    }
}

impl Portion for f64 {
    fn dust(self) -> Self {
        self.abs() * (4.0 * Self::EPSILON)
    }

    fn column(amounts: Vec<Self>) -> Numbers {
        Numbers::Floats(amounts)
    }

    fn outflows(graph: &Graph, flow: &[Self]) -> Vec<(Self, bool)> {
        let mut net = vec![(CompensatedSum::default(), 0.0); graph.n()];
        for ((&tail, &head), &amount) in graph.tails().iter().zip(graph.heads()).zip(flow) {
            for (end, outflow) in [(tail, amount), (head, -amount)] {
                let (sum, dust) = &mut net[end as usize];
                sum.add(outflow);
                *dust += outflow.dust();
            }
        }
        let outflow =
            |(sum, dust): (CompensatedSum, f64)| Some(sum.value()).filter(|net| net.abs() > dust).unwrap_or(0.0);
        net.into_iter().map(outflow).map(|net| (net.abs(), net > 0.0)).collect()
    }

    fn size(self) -> Self {
        self.abs()
    }
}

/// Splits a conserved flow, and drops its cycles. Of a float flow, what is left over by round-off is dropped too.
pub fn paths(graph: &Graph, flow: &Numbers, sources: &[u32], sinks: &[u32], control: &Control) -> Result<Paths> {
    split(graph, flow, Some((sources, sinks)), control)
}

/// Splits any flow into paths from where it enters to where it leaves, and then cycles, which end at their first vertex.
pub fn paths_and_cycles(graph: &Graph, flow: &Numbers, control: &Control) -> Result<Paths> {
    split(graph, flow, None, control)
}

fn split(graph: &Graph, flow: &Numbers, terminals: Option<(&[u32], &[u32])>, control: &Control) -> Result<Paths> {
    if flow.len() != graph.m() {
        crate::refuse!("flow has {} entries, but needs {}", flow.len(), graph.m());
    }
    Footprint::PASS.require(graph.n(), graph.m())?;
    let terminals = terminals.map(|(sources, sinks)| Terminals::new(graph.n(), sources, sinks)).transpose()?;
    match flow {
        Numbers::Ints(flow) => split_portions(graph, flow, terminals, control),
        Numbers::Floats(flow) => split_portions(graph, flow, terminals, control),
    }
}

fn split_portions<T: Portion + Sync>(
    graph: &Graph,
    flow: &[T],
    terminals: Option<Terminals>,
    control: &Control,
) -> Result<Paths> {
    let zero = T::default();
    let ends = |arc: usize| {
        let (tail, head) = (graph.tails()[arc], graph.heads()[arc]);
        if flow[arc] < zero { [head, tail] } else { [tail, head] }
    };
    let dust = |arc: usize| flow[arc].dust();
    let path_ends = match &terminals {
        Some(terminals) => {
            let is_end = terminals.roles().iter().map(|&role| role == VertexRole::Sink).collect();
            PathEnds { starts: terminals.sources().to_vec(), is_end, amounts: None }
        }
        None => PathEnds::of_outflows(T::outflows(graph, flow)),
    };
    let mut left: Vec<T> = flow.iter().map(|amount| amount.size()).collect();
    let mut paths = Paths { first: vec![0], arcs: Vec::new(), vertices: Vec::new(), amounts: T::column(Vec::new()) };
    let mut amounts = Vec::new();
    let mut add = |vertices: &[u32], arcs: &[u32], amount: T| {
        if terminals.is_none() && arcs.iter().any(|&arc| amount <= dust(arc as usize)) {
            return Ok(());
        }
        amounts.push(amount);
        paths.push(vertices, arcs)
    };
    let mut cycles = Vec::new();
    let visit = |vertices: &[u32], arcs: &[u32], amount: T| {
        if !is_closed(vertices) {
            return add(vertices, arcs, amount);
        }
        reserve(&mut cycles, 1)?;
        cycles.extend(terminals.is_none().then(|| (vertices.to_vec(), arcs.to_vec(), amount)));
        Ok(())
    };
    peel(path_ends, ends, &mut left, dust, visit, control)?;
    if terminals.is_none() {
        cycles.into_iter().try_for_each(|(vertices, arcs, amount)| add(&vertices, &arcs, amount))?;
        peel(PathEnds::nowhere(graph.n()), ends, &mut left, dust, add, control)?;
    }
    Ok(Paths { amounts: T::column(amounts), ..paths })
}

fn is_closed(vertices: &[u32]) -> bool {
    vertices.first() == vertices.last()
}

/// Takes every cycle out of a flow among `n` vertices.
pub fn cancel_cycles<A: Amount>(
    n: usize,
    ends: impl Fn(usize) -> [u32; 2] + Sync,
    flow: &mut [A],
    control: &Control,
) -> Result<()> {
    peel(PathEnds::nowhere(n), ends, flow, |_| A::ZERO, |_, _, _| Ok(()), control)
}

/// Splits a flow that takes each vertex's `supply` away, or brings a negative one. `ends` gives each arc's tail and head,
/// and `visit` is told the first and the last vertex of each path, and its amount.
pub fn deliveries<A: Amount>(
    ends: impl Fn(usize) -> [u32; 2] + Sync,
    mut flow: Vec<A>,
    supply: Vec<A>,
    mut visit: impl FnMut(u32, u32, A),
    control: &Control,
) -> Result<()> {
    let path_ends = PathEnds::of_outflows(supply.into_iter().map(|amount| (amount.max(-amount), amount > A::ZERO)));
    let visit = |vertices: &[u32], _: &[u32], amount| {
        if !is_closed(vertices) {
            visit(vertices[0], vertices[vertices.len() - 1], amount);
        }
        Ok(())
    };
    peel(path_ends, ends, &mut flow, |_| A::ZERO, visit, control)
}

/// Where paths start and end.
struct PathEnds<T> {
    starts: Vec<u32>,
    is_end: Vec<bool>,
    /// What each start has still to send and each end to take, unless that is all that the arcs carry.
    amounts: Option<Vec<T>>,
}

impl<T: Default + PartialOrd> PathEnds<T> {
    /// From the size of each vertex's net outflow, and whether that is positive.
    fn of_outflows(outflows: impl IntoIterator<Item = (T, bool)>) -> Self {
        let (amounts, is_start): (Vec<T>, Vec<bool>) = outflows.into_iter().unzip();
        Self {
            starts: (0..).zip(&is_start).filter(|&(_, &is_start)| is_start).map(|(vertex, _)| vertex).collect(),
            is_end: amounts
                .iter()
                .zip(is_start)
                .map(|(amount, is_start)| !is_start && *amount > T::default())
                .collect(),
            amounts: Some(amounts),
        }
    }

    /// Walks start everywhere and end nowhere, so they find only cycles.
    fn nowhere(n: usize) -> Self {
        Self { starts: (0..n as u32).collect(), is_end: vec![false; n], amounts: None }
    }
}

/// Walks from each start along arcs with more than `dust` left, and tells `visit` the vertices, arcs and amount of each path
/// and each cycle that it takes out.
fn peel<T: Copy + Default + PartialOrd + Sub<Output = T>>(
    PathEnds { starts, mut is_end, mut amounts }: PathEnds<T>,
    ends: impl Fn(usize) -> [u32; 2] + Sync,
    left: &mut [T],
    dust: impl Fn(usize) -> T,
    mut visit: impl FnMut(&[u32], &[u32], T) -> Result<()>,
    control: &Control,
) -> Result<()> {
    let lesser = |one: T, other: T| if other < one { other } else { one };
    let out = Groups::new(is_end.len(), left.len(), |arc| ends(arc)[0], |arc| arc as u32, control)?;
    let mut current = out.first.clone();
    let mut depth = vec![OFF_PATH; is_end.len()];
    let (mut vertices, mut arcs, mut pulse) = (Vec::new(), Vec::<u32>::new(), control.pulse());
    for start in starts {
        vertices.push(start);
        depth[start as usize] = 0;
        while let Some(&tip) = vertices.last() {
            pulse.add(1)?;
            let cursor = &mut current[tip as usize];
            if *cursor == out.first[tip as usize + 1] {
                depth[tip as usize] = OFF_PATH;
                vertices.pop();
                arcs.pop();
                vertices.last().inspect(|&&previous| current[previous as usize] += 1);
                continue;
            }
            let arc = out.items[*cursor as usize];
            if left[arc as usize].partial_cmp(&dust(arc as usize)) != Some(std::cmp::Ordering::Greater) {
                *cursor += 1;
                continue;
            }
            let next = ends(arc as usize)[1];
            arcs.push(arc);
            let arrived = is_end[next as usize];
            if !arrived && depth[next as usize] == OFF_PATH {
                depth[next as usize] = vertices.len() as u32;
                vertices.push(next);
                continue;
            }
            let from = if arrived { 0 } else { depth[next as usize] as usize };
            let mut amount = arcs[from..].iter().map(|&arc| left[arc as usize]).fold(left[arc as usize], lesser);
            let mut kept = from + 1;
            if arrived && let Some(amounts) = &mut amounts {
                amount = lesser(amount, lesser(amounts[start as usize], amounts[next as usize]));
                [start, next].into_iter().for_each(|end| amounts[end as usize] = amounts[end as usize] - amount);
                is_end[next as usize] = amounts[next as usize] > T::default();
                kept = usize::from(amounts[start as usize] > T::default());
            }
            vertices.push(next);
            visit(&vertices[from..], &arcs[from..], amount)?;
            vertices.pop();
            arcs[from..].iter().for_each(|&arc| left[arc as usize] = left[arc as usize] - amount);
            pulse.add(arcs.len() - from)?;
            arcs.truncate(from);
            vertices.drain(kept..).for_each(|vertex| depth[vertex as usize] = OFF_PATH);
        }
    }
    Ok(())
}
