//! Decides what each column of a table holds: the caller's word first, then the header, then position.

use super::layout::Layout;
use super::names;
use crate::formats::fields::Separator;
use crate::formats::number::is_number;
use crate::formats::{Column, ReadOptions, Role, shown};
use crate::{Result, refuse};

pub struct Roles {
    pub tail: usize,
    pub head: usize,
    pub amounts: Vec<(Role, usize)>,
    /// How many cells a row needs to reach all of these.
    pub needed: usize,
}

struct Choices<'a> {
    layout: &'a Layout,
    options: &'a ReadOptions,
    chosen: Vec<(Role, usize)>,
}

impl Roles {
    pub fn assign(layout: &Layout, options: &ReadOptions) -> Result<Self> {
        let mut choices = Choices { layout, options, chosen: Vec::new() };
        for (role, column) in &options.columns {
            choices.chosen.extend(locate(layout, *role, column)?.map(|column| (*role, column)));
        }
        for role in Role::ALL {
            choices.choose_by_name(role)?;
        }
        let guessed = choices.column(Role::Tail).is_none() || choices.column(Role::Head).is_none();
        let (tail, head) = (choices.end(Role::Tail)?, choices.end(Role::Head)?);
        if tail == head {
            refuse!("columns gives column {} as both the tail and the head", layout.describe(tail));
        }
        choices.choose_unnamed_weight()?;
        if guessed {
            choices.confirm_ends(tail, head)?;
        }
        let needed = choices.chosen.iter().map(|&(_, column)| column + 1).max().unwrap_or(0);
        choices.chosen.retain(|(role, _)| role.is_amount());
        Ok(Self { tail, head, amounts: choices.chosen, needed })
    }
}

fn locate(layout: &Layout, role: Role, column: &Column) -> Result<Option<usize>> {
    let width = layout.width;
    match (column, &layout.header) {
        (Column::Absent, _) => Ok(None),
        (Column::Position(position), _) if *position < width => Ok(Some(*position)),
        (Column::Position(position), _) => {
            refuse!("columns puts the {role} at position {position}, but there are {width} columns, counted from 0")
        }
        (Column::Name(name), None) => refuse!("columns calls the {role} {name:?}, but no header has that name"),
        (Column::Name(name), Some(header)) => {
            match (0..width).filter(|&column| names::same(&header[column], name)).collect::<Vec<_>>()[..] {
                [column] => Ok(Some(column)),
                [] => refuse!(
                    "columns calls the {role} {name:?}, but the header is {}",
                    shown(header.join(", ").as_bytes())
                ),
                _ => refuse!("several columns are called {name:?}; give the position of the {role}"),
            }
        }
    }
}

impl Choices<'_> {
    fn column(&self, wanted: Role) -> Option<usize> {
        self.chosen.iter().find(|&&(role, _)| role == wanted).map(|&(_, column)| column)
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.layout.width).filter(|&column| self.chosen.iter().all(|&(_, taken)| taken != column))
    }

    fn named_role(&self, column: usize) -> Option<(Role, usize)> {
        self.layout.name(column).and_then(names::role)
    }

    fn is_bookkeeping(&self, column: usize) -> bool {
        self.layout.name(column).is_some_and(names::is_bookkeeping)
    }

    fn caller_chose_amounts(&self) -> bool {
        self.options.columns.iter().any(|(role, _)| role.is_amount())
    }

    fn choose_by_name(&mut self, role: Role) -> Result<()> {
        let bipartite = self.options.bipartite;
        let replaced = self.column(Role::Weight).is_some() && Role::weight_stands_for(bipartite).contains(&role);
        if self.options.column(role).is_some() || !role.suits(bipartite) || replaced {
            return Ok(());
        }
        let rank = |column| self.named_role(column).filter(|&(named, _)| named == role).map(|(_, rank)| (rank, column));
        let mut candidates: Vec<_> = self.free().filter_map(rank).collect();
        candidates.sort_unstable();
        match candidates[..] {
            [] => {}
            [(rank, first), (tied, second), ..] if rank == tied => {
                let (first, second) = (self.layout.describe(first), self.layout.describe(second));
                refuse!("both {first} and {second} could be the {role}; choose with `columns`")
            }
            [(_, column), ..] if role == Role::Weight => self.choose_named_weight(column)?,
            [(_, column), ..] => self.chosen.push((role, column)),
        }
        Ok(())
    }

    fn choose_named_weight(&mut self, column: usize) -> Result<()> {
        let has = |role| self.column(role).is_some();
        let role = match (has(Role::Capacity), has(Role::Cost)) {
            _ if self.caller_chose_amounts() => return Ok(()),
            (capacity, true) if capacity || self.options.bipartite => return Ok(()),
            // As in NetworkX.
            (true, _) => Role::Cost,
            (false, false) if !has(Role::Conductance) => Role::Weight,
            _ => refuse!(
                "{} may be the capacity or an extra column; say which with `columns`",
                self.layout.describe(column)
            ),
        };
        self.chosen.push((role, column));
        Ok(())
    }

    /// Without a name, an end is the first column left that is not a row number or the like.
    fn end(&mut self, role: Role) -> Result<usize> {
        if let Some(column) = self.column(role) {
            return Ok(column);
        }
        let usable = |&column: &usize| {
            self.named_role(column).is_none_or(|(named, _)| !named.is_amount())
                && (self.layout.header.is_some() || self.layout.cells(column).next().is_some())
        };
        let free: Vec<_> = self.free().filter(usable).collect();
        let missing = [Role::Tail, Role::Head].into_iter().filter(|&end| self.column(end).is_none()).count();
        let spare = usize::from(free.len() > missing && free[0] == 0 && self.is_bookkeeping(0));
        let Some(&column) = free.get(spare) else { refuse!("there is no column for the {role} of an arc") };
        self.chosen.push((role, column));
        Ok(column)
    }

    /// Refuses ends that were taken by position, if the table speaks against them.
    fn confirm_ends(&self, tail: usize, head: usize) -> Result<()> {
        let layout = self.layout;
        let share_words = |first, second| {
            let mut words = layout.cells(first).filter(|cell| !looks_numeric(cell));
            words.any(|word| layout.cells(second).any(|cell| cell == word))
        };
        let numeric_end = [tail, head].into_iter().any(|end| layout.cells(end).all(looks_numeric));
        let rival =
            numeric_end && self.free().take(2).any(|other| share_words(other, tail) || share_words(other, head));
        // As in a title of three words, `Minimum cost flow`.
        let amount_first = self
            .chosen
            .iter()
            .any(|&(role, column)| role.is_amount() && column < head && self.options.column(role).is_none());
        if rival || amount_first && layout.separator == Separator::Blanks {
            refuse!("it is not clear which columns are the tail and the head; say so with `columns`");
        }
        Ok(())
    }

    /// A column with any figure in it counts, so that `5 kg` or `n/a` is reported and not passed over.
    fn choose_unnamed_weight(&mut self) -> Result<()> {
        if self.caller_chose_amounts() || self.chosen.iter().any(|(role, _)| role.is_amount()) {
            return Ok(());
        }
        let has_figures = |&column: &usize| self.layout.cells(column).any(looks_numeric);
        let unnamed = |&column: &usize| !self.is_bookkeeping(column) && self.named_role(column).is_none();
        match self.free().filter(unnamed).filter(has_figures).collect::<Vec<_>>()[..] {
            [] => {}
            [column] => self.chosen.push((Role::Weight, column)),
            [first, second, ..] => {
                let (first, second) = (self.layout.describe(first), self.layout.describe(second));
                refuse!(
                    "columns {first} and {second} both hold numbers; say which is the capacity or cost with `columns`"
                )
            }
        }
        Ok(())
    }
}

fn looks_numeric(cell: &str) -> bool {
    let first = cell.chars().find(|letter| letter.is_alphanumeric());
    first.is_some_and(char::is_numeric) || is_number(cell.as_bytes())
}
