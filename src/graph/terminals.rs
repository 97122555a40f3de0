//! The sources and sinks of a flow problem.

use crate::{Result, refuse};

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
            Some(&other) if other != role => refuse!("the vertex at index {vertex} is both a source and a sink"),
            Some(_) => {}
        }
        roles[vertex as usize] = role;
    }
    Ok(distinct)
}
