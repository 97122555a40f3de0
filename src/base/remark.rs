//! What is wrong or doubtful about some input, in parts, so that each kind of caller can put it in its own words.

use std::fmt::{self, Display};

/// Each gap that advice may have, and the argument that fills it. A command line has flags instead.
pub const ARGUMENTS: [(&str, &str); 10] = [
    ("bipartite", "`bipartite`"),
    ("columns", "`columns`"),
    ("conductance", "conductance="),
    ("directed", "`directed`"),
    ("direction", "`directed`"),
    ("edge_list", "format=\"edge-list\""),
    ("fill_demand", "fill=\"demand\""),
    ("fill_supply", "fill=\"supply\""),
    ("maximize", "maximize"),
    ("table", "format=\"table\""),
];

/// The content of an [`Error::Input`](crate::Error::Input), or of a warning.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    /// What the cause speaks of, if the caller may know that by a label.
    pub subject: Option<Box<Subject>>,
    /// What was found. It may quote the input.
    pub cause: String,
    /// What settles it, with a gap such as `{columns}` for each argument that it names. It never quotes the input.
    pub advice: Option<&'static str>,
}

/// Something that has an index.
#[derive(Clone, Debug, PartialEq)]
pub struct Subject {
    /// The argument that it is an entry of, or `None` for a vertex.
    pub argument: Option<String>,
    /// Its place in that argument, or among the vertices.
    pub index: usize,
}

impl Remark {
    pub(crate) fn advising(cause: impl Into<String>, advice: &'static str) -> Self {
        Self { subject: None, cause: cause.into(), advice: Some(advice) }
    }

    /// `cause` goes on from the entry's name, as "is negative" does.
    pub(crate) fn of_entry(argument: &str, index: usize, cause: String) -> Self {
        Self { subject: Some(Box::new(Subject { argument: Some(argument.into()), index })), cause, advice: None }
    }

    pub(crate) fn of_vertex(index: usize, cause: String) -> Self {
        Self { subject: Some(Box::new(Subject { argument: None, index })), cause, advice: None }
    }
}

impl From<String> for Remark {
    fn from(cause: String) -> Self {
        Self { subject: None, cause, advice: None }
    }
}

impl Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.subject.as_deref() {
            Some(Subject { argument: Some(argument), index }) => write!(formatter, "{argument}[{index}] ")?,
            Some(Subject { argument: None, index }) => write!(formatter, "the vertex at index {index} ")?,
            None => {}
        }
        formatter.write_str(&self.cause)?;
        self.advice.map_or(Ok(()), |advice| write!(formatter, "; {}", with_arguments(advice)))
    }
}

/// Fills the gaps for [`ARGUMENTS`].
pub fn with_arguments(template: &str) -> String {
    ARGUMENTS.iter().fold(template.to_owned(), |text, (gap, argument)| text.replace(&format!("{{{gap}}}"), argument))
}
