//! Splits a flow into at most m paths, dropping its cycles (Ford and Fulkerson, 1962). The cost is
//! O(m) plus the length of the paths and cycles found.

use std::ops::Sub;

use crate::Result;
use crate::base::control::{Control, Footprint, reserve};
use crate::base::groups::Groups;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::numbers::{Amount, Numbers};

const OFF_PATH: u32 = u32::MAX;

/// Simple paths from sources to sinks, whose amounts add up to the flow's value.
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

    /// Adds the paths between the terminals, and returns their amounts.
    fn collect<T: Copy + Default + PartialOrd + Sub<Output = T>>(
        &mut self,
        terminals: &Terminals,
        ends: impl Fn(usize) -> [u32; 2] + Sync,
        flow: Vec<T>,
        dust: impl Fn(usize) -> T,
        control: &Control,
    ) -> Result<Vec<T>> {
        let is_end = terminals.roles().iter().map(|&role| role == VertexRole::Sink).collect();
        let path_ends = PathEnds { starts: terminals.sources().to_vec(), is_end, amounts: None };
        let mut amounts = Vec::new();
        let add = |vertices: &[u32], arcs: &[u32], amount| {
            amounts.push(amount);
            reserve(&mut self.arcs, arcs.len())?;
            reserve(&mut self.vertices, vertices.len())?;
            self.arcs.extend(arcs);
            self.vertices.extend(vertices);
            self.first.push(self.arcs.len());
            Ok(())
        };
        peel(path_ends, ends, flow, dust, add, control)?;
        Ok(amounts)
    }
}

/// Splits a conserved flow. Of a float flow, what is left over by round-off is dropped.
pub fn paths(graph: &Graph, flow: &Numbers, sources: &[u32], sinks: &[u32], control: &Control) -> Result<Paths> {
    if flow.len() != graph.m() {
        crate::refuse!("flow has {} entries, but needs {}", flow.len(), graph.m());
    }
    Footprint::PASS.require(graph.n(), graph.m())?;
    let terminals = Terminals::new(graph.n(), sources, sinks)?;
    let mut paths =
        Paths { first: vec![0], arcs: Vec::new(), vertices: Vec::new(), amounts: Numbers::Ints(Vec::new()) };
    let ends = |arc: usize| {
        let (tail, head) = (graph.tails()[arc], graph.heads()[arc]);
        if flow.float(arc) < 0.0 { [head, tail] } else { [tail, head] }
    };
    paths.amounts = match flow {
        Numbers::Ints(flow) => {
            let left = flow.iter().map(|amount| amount.saturating_abs()).collect();
            Numbers::Ints(paths.collect(&terminals, ends, left, |_| 0, control)?)
        }
        Numbers::Floats(flow) => {
            let left = flow.iter().map(|amount| amount.abs()).collect();
            let dust = |arc: usize| flow[arc].abs() * (4.0 * f64::EPSILON);
            Numbers::Floats(paths.collect(&terminals, ends, left, dust, control)?)
        }
    };
    Ok(paths)
}

/// Splits a flow that takes each vertex's `supply` away, or brings a negative one. `ends` gives each arc's tail and head,
/// and `visit` is told the first and the last vertex of each path, and its amount.
pub fn deliveries<A: Amount>(
    ends: impl Fn(usize) -> [u32; 2] + Sync,
    flow: Vec<A>,
    supply: Vec<A>,
    mut visit: impl FnMut(u32, u32, A),
    control: &Control,
) -> Result<()> {
    let path_ends = PathEnds {
        starts: (0..supply.len() as u32).filter(|&vertex| supply[vertex as usize] > A::ZERO).collect(),
        is_end: supply.iter().map(|&amount| amount < A::ZERO).collect(),
        amounts: Some(supply.into_iter().map(|amount| amount.max(-amount)).collect()),
    };
    let visit = |vertices: &[u32], _: &[u32], amount| {
        visit(vertices[0], vertices[vertices.len() - 1], amount);
        Ok(())
    };
    peel(path_ends, ends, flow, |_| A::ZERO, visit, control)
}

/// Where paths start and end.
struct PathEnds<T> {
    starts: Vec<u32>,
    is_end: Vec<bool>,
    /// What each start has still to send and each end to take, unless that is all that the arcs carry.
    amounts: Option<Vec<T>>,
}

/// Walks from each start along arcs with more than `dust` left, and tells `visit` each path's vertices, arcs and amount.
fn peel<T: Copy + Default + PartialOrd + Sub<Output = T>>(
    PathEnds { starts, mut is_end, mut amounts }: PathEnds<T>,
    ends: impl Fn(usize) -> [u32; 2] + Sync,
    mut left: Vec<T>,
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
            if arrived {
                if let Some(amounts) = &mut amounts {
                    amount = lesser(amount, lesser(amounts[start as usize], amounts[next as usize]));
                    [start, next].into_iter().for_each(|end| amounts[end as usize] = amounts[end as usize] - amount);
                    is_end[next as usize] = amounts[next as usize] > T::default();
                    kept = usize::from(amounts[start as usize] > T::default());
                }
                vertices.push(next);
                visit(&vertices, &arcs, amount)?;
            }
            arcs[from..].iter().for_each(|&arc| left[arc as usize] = left[arc as usize] - amount);
            pulse.add(arcs.len() - from)?;
            arcs.truncate(from);
            vertices.drain(kept..).for_each(|vertex| depth[vertex as usize] = OFF_PATH);
        }
    }
    Ok(())
}
