//! What a caller can say about a file.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::{Error, Result, refuse};

/// The default finds everything from the content.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    /// By default only symmetric matrices are undirected.
    pub directed: Option<bool>,
    /// Whether tails and heads are two separate sets, the rows and the columns.
    pub bipartite: bool,
    pub columns: Vec<(Role, Column)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dimacs,
    MatrixMarket,
    EdgeList,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Tail,
    Head,
    Capacity,
    Cost,
    Lower,
    Conductance,
    /// Both capacity and conductance, or in a bipartite graph the cost.
    Weight,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// As in the header, in any letter case.
    Name(String),
    /// Counted from zero.
    Position(usize),
    /// No column has this role, whatever the file suggests.
    Absent,
}

impl ReadOptions {
    pub(super) fn column(&self, role: Role) -> Option<&Column> {
        self.columns.iter().find(|(given, _)| *given == role).map(|(_, column)| column)
    }

    pub(super) fn check(&self) -> Result<()> {
        let present = |role| self.column(role).is_some_and(|column| *column != Column::Absent);
        for (index, (role, column)) in self.columns.iter().enumerate() {
            if self.columns[..index].iter().any(|(earlier, _)| earlier == role) {
                refuse!("columns gives the {role} twice");
            }
            if !role.is_amount() && *column == Column::Absent {
                refuse!("columns cannot leave out the {role}");
            }
            if present(*role) && !role.suits(self.bipartite) {
                refuse!("columns gives a {role}, but the edges of a bipartite graph have only a cost");
            }
        }
        match Role::weight_stands_for(self.bipartite).iter().find(|&&role| present(role) && present(Role::Weight)) {
            Some(role) => refuse!("columns gives the {role} twice, since the weight stands for it"),
            None => Ok(()),
        }
    }
}

impl Role {
    pub(super) const ALL: [Self; 7] =
        [Self::Tail, Self::Head, Self::Capacity, Self::Cost, Self::Lower, Self::Conductance, Self::Weight];

    pub(super) fn is_amount(self) -> bool {
        !matches!(self, Self::Tail | Self::Head)
    }

    pub(super) fn suits(self, bipartite: bool) -> bool {
        !bipartite || !matches!(self, Self::Capacity | Self::Lower | Self::Conductance)
    }

    pub(super) fn weight_stands_for(bipartite: bool) -> &'static [Self] {
        if bipartite { &[Self::Cost] } else { &[Self::Capacity, Self::Conductance] }
    }
}

impl Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(["tail", "head", "capacity", "cost", "lower", "conductance", "weight"][*self as usize])
    }
}

impl FromStr for Role {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_lowercase().as_str() {
            "tail" | "source" | "from" | "row" => Self::Tail,
            "head" | "target" | "to" | "col" => Self::Head,
            name => match Self::ALL.into_iter().find(|role| role.to_string() == name) {
                Some(role) => role,
                None => refuse!("columns has the role {name:?}; use {}", Self::ALL.map(|r| r.to_string()).join(", ")),
            },
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_lowercase().replace(['_', '-', ' '], "").as_str() {
            "dimacs" => Self::Dimacs,
            "matrixmarket" | "mtx" => Self::MatrixMarket,
            "edgelist" | "edges" | "csv" | "tsv" => Self::EdgeList,
            _ => refuse!("format must be \"dimacs\", \"matrix-market\" or \"edge-list\", not {name:?}"),
        })
    }
}
