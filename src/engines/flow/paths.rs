//! Splits a flow into at most m paths, dropping its cycles (Ford and Fulkerson, 1962). The cost is
//! O(m) plus the length of the paths and cycles found.

use std::ops::Sub;

use crate::Result;
use crate::base::control::{Control, Footprint, reserve};
use crate::base::groups::Groups;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::numbers::Numbers;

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
    let backwards = |arc: usize| flow.float(arc) < 0.0;
    paths.amounts = match flow {
        Numbers::Ints(flow) => {
            let left = flow.iter().map(|amount| amount.saturating_abs()).collect();
            Numbers::Ints(peel(graph, &terminals, left, &backwards, |_| 0, &mut paths, control)?)
        }
        Numbers::Floats(flow) => {
            let left = flow.iter().map(|amount| amount.abs()).collect();
            let dust = |arc: usize| flow[arc].abs() * (4.0 * f64::EPSILON);
            Numbers::Floats(peel(graph, &terminals, left, &backwards, dust, &mut paths, control)?)
        }
    };
    Ok(paths)
}

/// Walks from each source along arcs with more than `dust` left. Returns the amounts of the paths found.
fn peel<T: Copy + PartialOrd + Sub<Output = T>>(
    graph: &Graph,
    terminals: &Terminals,
    mut left: Vec<T>,
    backwards: &(dyn Fn(usize) -> bool + Sync),
    dust: impl Fn(usize) -> T,
    paths: &mut Paths,
    control: &Control,
) -> Result<Vec<T>> {
    let start = |arc: usize| if backwards(arc) { graph.heads()[arc] } else { graph.tails()[arc] };
    let out = Groups::new(graph.n(), graph.m(), start, |arc| arc as u32, control)?;
    let mut current = out.first.clone();
    let mut depth = vec![OFF_PATH; graph.n()];
    let (mut amounts, mut arcs, mut pulse) = (Vec::new(), Vec::<u32>::new(), control.pulse());
    for &source in terminals.sources() {
        let mut vertices = vec![source];
        depth[source as usize] = 0;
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
            let next = graph.across(arc, tip);
            arcs.push(arc);
            let arrived = terminals.role(next) == VertexRole::Sink;
            if !arrived && depth[next as usize] == OFF_PATH {
                depth[next as usize] = vertices.len() as u32;
                vertices.push(next);
                continue;
            }
            let from = if arrived { 0 } else { depth[next as usize] as usize };
            let along = arcs[from..].iter().map(|&arc| left[arc as usize]);
            let amount = along.fold(left[arc as usize], |least, left| if left < least { left } else { least });
            arcs[from..].iter().for_each(|&arc| left[arc as usize] = left[arc as usize] - amount);
            if arrived {
                amounts.push(amount);
                reserve(&mut paths.arcs, arcs.len())?;
                reserve(&mut paths.vertices, arcs.len() + 1)?;
                paths.arcs.extend(&arcs);
                paths.vertices.extend(vertices.iter().chain([&next]));
                paths.first.push(paths.arcs.len());
            }
            pulse.add(arcs.len() - from)?;
            arcs.truncate(from);
            vertices.drain(from + 1..).for_each(|vertex| depth[vertex as usize] = OFF_PATH);
        }
    }
    Ok(amounts)
}
