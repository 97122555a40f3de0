//! What a caller can say about a file.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::{Error, Result, refuse};

/// What the caller knows about a file. The default finds everything from the content.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The file's format.
    pub format: Option<FileFormat>,
    /// Whether arcs have a direction. By default they do, unless the file says otherwise.
    pub directed: Option<bool>,
    /// Whether tails and heads are two separate sets, the rows and the columns. A file may say so itself.
    pub bipartite: bool,
    /// The column of each role that should not be found by its name.
    pub columns: Vec<(ColumnRole, ColumnChoice)>,
    /// Whether a network's weights are costs, as a bipartite graph's always are.
    pub costs: bool,
}

/// The formats that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    /// A DIMACS problem: `max`, `min`, `asn`, `sp` or `edge`.
    Dimacs,
    /// A Matrix Market matrix, sparse or dense.
    MatrixMarket,
    /// Rows and columns of text, with one arc a row.
    EdgeList,
    /// Rows and columns of text, with one vertex a row: a labelled matrix, or lists of choices.
    Table,
    /// A road network of the Transportation Networks collection.
    Tntp,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnRole {
    /// The vertex that an arc leaves, or the row of a bipartite edge.
    Tail,
    /// The vertex that an arc enters, or the column of a bipartite edge.
    Head,
    /// The most that an arc carries.
    Capacity,
    /// The price of a unit of flow.
    Cost,
    /// The least that an arc carries.
    Lower,
    /// An edge's electrical conductance.
    Conductance,
    /// Both capacity and conductance, or in a bipartite graph the cost.
    Weight,
}

/// The caller's choice of a column for a role.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColumnChoice {
    /// The column with this name in the header, in any letter case.
    Name(String),
    /// The column at this position, counted from zero.
    Position(usize),
    /// No column has this role, whatever the file suggests.
    Absent,
}

impl ReadOptions {
    pub(super) fn gives_amounts(&self) -> bool {
        self.columns.iter().any(|(role, _)| role.is_amount())
    }

    /// The role of numbers that neither the file nor the caller gives one.
    pub(super) fn default_role(&self) -> ColumnRole {
        if self.costs { ColumnRole::Cost } else { ColumnRole::Weight }
    }

    /// Whether values with these roles are costs.
    pub(super) fn holds_costs(&self, roles: &[ColumnRole]) -> bool {
        roles.contains(&ColumnRole::Cost) || self.bipartite && !roles.is_empty()
    }

    /// The roles of a matrix's values. To `columns`, a matrix is a table of `row`, `col` and `value`.
    pub(super) fn matrix_roles(&self, has_values: bool) -> Result<Vec<ColumnRole>> {
        let mut roles = Vec::new();
        for (role, column) in &self.columns {
            let (position, name) = [(0, "row"), (1, "col"), (2, "value")][(*role as usize).min(2)];
            match column {
                ColumnChoice::Absent => continue,
                ColumnChoice::Position(given) if *given == position => {}
                ColumnChoice::Name(given) if given.eq_ignore_ascii_case(name) => {}
                _ => refuse!("in a matrix, columns can only give the {role} as {name:?} or {position}"),
            }
            if role.is_amount() && !has_values {
                refuse!("columns gives a {role}, but the matrix has no values");
            }
            roles.extend(role.is_amount().then_some(*role));
        }
        if has_values && !self.gives_amounts() {
            roles.push(self.default_role());
        }
        Ok(roles)
    }

    pub(super) fn column(&self, role: ColumnRole) -> Option<&ColumnChoice> {
        self.columns.iter().find(|(given, _)| *given == role).map(|(_, column)| column)
    }

    pub(super) fn check(&self) -> Result<()> {
        let present = |role| self.column(role).is_some_and(|column| *column != ColumnChoice::Absent);
        for (index, (role, column)) in self.columns.iter().enumerate() {
            if self.columns[..index].iter().any(|(earlier, _)| earlier == role) {
                refuse!("columns gives the {role} twice");
            }
            if !role.is_amount() && *column == ColumnChoice::Absent {
                refuse!("columns cannot leave out the {role}");
            }
            if present(*role) && !role.suits(self.bipartite) {
                refuse!("columns gives a {role}, but the edges of a bipartite graph have only a cost");
            }
        }
        match ColumnRole::weight_stands_for(self.bipartite)
            .iter()
            .find(|&&role| present(role) && present(ColumnRole::Weight))
        {
            Some(role) => refuse!("columns gives the {role} twice, since the weight stands for it"),
            None => Ok(()),
        }
    }
}

impl ColumnRole {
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

impl Display for ColumnRole {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(["tail", "head", "capacity", "cost", "lower", "conductance", "weight"][*self as usize])
    }
}

impl FromStr for ColumnRole {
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

impl FromStr for FileFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_lowercase().replace(['_', '-', ' '], "").as_str() {
            "dimacs" => Self::Dimacs,
            "matrixmarket" | "mtx" => Self::MatrixMarket,
            "edgelist" | "edges" | "csv" | "tsv" => Self::EdgeList,
            "table" => Self::Table,
            "tntp" => Self::Tntp,
            _ => refuse!(r#"format must be "dimacs", "matrix-market", "edge-list", "table" or "tntp", not {name:?}"#),
        })
    }
}
