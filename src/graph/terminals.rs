//! The sources and sinks of a flow problem.

use super::Graph;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::{Error, Remark, Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VertexRole {
    Inner,
    Source,
    Sink,
}

/// Two disjoint sets of vertices, neither of them empty. Only [`Terminals::new`] can make them.
pub struct Terminals {
    sources: Vec<u32>,
    sinks: Vec<u32>,
    roles: Vec<VertexRole>,
}

impl Terminals {
    /// A vertex may be named twice, but not in both roles.
    pub fn new(n: usize, sources: &[u32], sinks: &[u32]) -> Result<Self> {
        let mut roles = vec![VertexRole::Inner; n];
        let sources = assign(&mut roles, "source", VertexRole::Source, sources)?;
        let sinks = assign(&mut roles, "sink", VertexRole::Sink, sinks)?;
        Ok(Self { sources, sinks, roles })
    }

    pub fn sources(&self) -> &[u32] {
        &self.sources
    }

    pub fn sinks(&self) -> &[u32] {
        &self.sinks
    }

    /// One for each vertex.
    pub fn roles(&self) -> &[VertexRole] {
        &self.roles
    }

    #[inline]
    pub fn role(&self, vertex: u32) -> VertexRole {
        self.roles[vertex as usize]
    }

    pub fn test(&self) -> TerminalTest<'_> {
        match (self.sources(), self.sinks()) {
            (&[source], &[sink]) => TerminalTest { pair: [source, sink], roles: &[] },
            _ => TerminalTest { roles: &self.roles, ..TerminalTest::NONE },
        }
    }

    /// Calls `visit` with each arc that has a terminal at an end, and the roles of its tail and its head.
    #[inline(always)]
    pub fn visit_arcs(
        &self,
        graph: &Graph,
        control: &Control,
        mut visit: impl FnMut(usize, VertexRole, VertexRole),
    ) -> Result<()> {
        const RUN: usize = 64;
        let test = self.test();
        in_blocks(graph.m(), control, |block| {
            let runs = graph.tails()[block.clone()].chunks(RUN).zip(graph.heads()[block.clone()].chunks(RUN));
            for ((tails, heads), start) in runs.zip(block.step_by(RUN)) {
                let ends = tails.iter().zip(heads);
                if ends.clone().fold(false, |any, (&tail, &head)| any | test.is_either(tail, head)) {
                    for (arc, (&tail, &head)) in (start..).zip(ends) {
                        if test.is_either(tail, head) {
                            visit(arc, self.role(tail), self.role(head));
                        }
                    }
                }
            }
        })
    }
}

/// Tells the arcs at the terminals from the others.
#[derive(Clone, Copy)]
pub struct TerminalTest<'a> {
    /// Comparing with the usual single source and sink saves two cache misses.
    pair: [u32; 2],
    /// Empty unless there are more terminals than that.
    roles: &'a [VertexRole],
}

impl TerminalTest<'_> {
    pub const NONE: Self = Self { pair: [u32::MAX; 2], roles: &[] };

    /// Whether either end is a terminal.
    #[inline(always)]
    pub fn is_either(&self, tail: u32, head: u32) -> bool {
        let [source, sink] = self.pair;
        if self.roles.is_empty() {
            (tail == source) | (tail == sink) | (head == source) | (head == sink)
        } else {
            (self.roles[tail as usize] != VertexRole::Inner) | (self.roles[head as usize] != VertexRole::Inner)
        }
    }
}

fn assign(roles: &mut [VertexRole], name: &str, role: VertexRole, vertices: &[u32]) -> Result<Vec<u32>> {
    if vertices.is_empty() {
        refuse!("{name} is empty, but needs at least one vertex");
    }
    let mut distinct = Vec::with_capacity(vertices.len());
    for &vertex in vertices {
        match roles.get(vertex as usize) {
            None => refuse!("{name} {vertex} is out of range for {} vertices", roles.len()),
            Some(VertexRole::Inner) => distinct.push(vertex),
            Some(&other) if other != role => {
                return Err(Error::Input(Remark::of_vertex(vertex as usize, "is both a source and a sink".into())));
            }
            Some(_) => {}
        }
        roles[vertex as usize] = role;
    }
    Ok(distinct)
}
