//! Decides what each column of an edge list holds: by the caller's choice, then by its name, then by its position.

use super::ends::{self, EndPair, PairEvidence};
use super::layout::EdgeListLayout;
use super::{direction, names, sample};
use crate::formats::cells::CellSeparator;
use crate::formats::number::is_number;
use crate::formats::{ColumnChoice, ColumnRole, ReadOptions, shown};
use crate::{Remark, Result, refuse};

/// A wide file should not bury the caller in warnings about its columns.
const MOST_WARNINGS: usize = 3;
const CHOOSE: &str = "choose with {columns}";

pub(super) struct EdgeColumns {
    pub tail: usize,
    pub head: usize,
    pub amounts: Vec<(ColumnRole, usize)>,
    /// How many cells a row needs to reach all of these.
    pub needed: usize,
}

struct RoleChooser<'a> {
    layout: &'a EdgeListLayout,
    options: &'a ReadOptions,
    chosen: Vec<(ColumnRole, usize)>,
    warnings: &'a mut Vec<Remark>,
}

impl EdgeColumns {
    pub(super) fn assign(layout: &EdgeListLayout, options: &ReadOptions, warnings: &mut Vec<Remark>) -> Result<Self> {
        let mut choices = RoleChooser { layout, options, chosen: Vec::new(), warnings };
        for (role, column) in &options.columns {
            choices.chosen.extend(locate(layout, *role, column)?.map(|column| (*role, column)));
        }
        choices.choose_paired_ends()?;
        for role in ColumnRole::ALL {
            choices.choose_by_name(role)?;
        }
        choices.choose_qualified_amounts();
        let tail_guessed = choices.column(ColumnRole::Tail).is_none();
        let guessed = tail_guessed || choices.column(ColumnRole::Head).is_none();
        let (tail, head) = (choices.end(ColumnRole::Tail, tail_guessed)?, choices.end(ColumnRole::Head, tail_guessed)?);
        if tail == head {
            refuse!("columns gives column {} as both the tail and the head", layout.describe(tail));
        }
        choices.choose_unnamed_weight()?;
        if guessed {
            choices.confirm_ends(tail, head)?;
        }
        choices.warn_of_unread_numbers();
        let needed = choices.chosen.iter().map(|&(_, column)| column + 1).max().unwrap_or(0);
        choices.chosen.retain(|(role, _)| role.is_amount());
        Ok(Self { tail, head, amounts: choices.chosen, needed })
    }
}

fn locate(layout: &EdgeListLayout, role: ColumnRole, column: &ColumnChoice) -> Result<Option<usize>> {
    let width = layout.width;
    match (column, &layout.header) {
        (ColumnChoice::Absent, _) => Ok(None),
        (ColumnChoice::Position(position), _) if *position < width => Ok(Some(*position)),
        (ColumnChoice::Position(position), _) => {
            refuse!("columns puts the {role} at position {position}, but there are {width} columns, counted from 0")
        }
        (ColumnChoice::Name(name), None) => refuse!("columns calls the {role} {name:?}, but no header has that name"),
        (ColumnChoice::Name(name), Some(header)) => {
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

impl RoleChooser<'_> {
    fn warn(&mut self, cause: String, advice: &'static str) {
        self.warnings.push(Remark::advising(cause, advice));
    }

    fn column(&self, wanted: ColumnRole) -> Option<usize> {
        self.chosen.iter().find(|&&(role, _)| role == wanted).map(|&(_, column)| column)
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.layout.width).filter(|&column| self.chosen.iter().all(|&(_, taken)| taken != column))
    }

    fn named_role(&self, column: usize) -> Option<(ColumnRole, usize)> {
        self.layout.name(column).and_then(names::role)
    }

    fn is_bookkeeping(&self, column: usize) -> bool {
        self.layout.name(column).is_some_and(names::is_bookkeeping)
    }

    fn share_a_cell(&self, first: usize, second: usize) -> bool {
        self.layout.cells(first).any(|cell| self.layout.cells(second).any(|other| other == cell))
    }

    fn share_a_word(&self, first: usize, second: usize) -> bool {
        let mut words = self.layout.cells(first).filter(|cell| !looks_numeric(cell));
        words.any(|word| self.layout.cells(second).any(|cell| cell == word))
    }

    /// Takes ends whose names go together, unless each end has a usual name of its own.
    fn choose_paired_ends(&mut self) -> Result<()> {
        let Some(header) = &self.layout.header else { return Ok(()) };
        let mut pairs = ends::find_pairs(&header[..self.layout.width]);
        let is_free = |column| self.free().any(|free| free == column);
        let given = [ColumnRole::Tail, ColumnRole::Head].map(|role| self.column(role));
        if let [Some(end), None] | [None, Some(end)] = given {
            let partner = |pair: &EndPair| {
                [(pair.tail, pair.head), (pair.head, pair.tail)].into_iter().find(|ends| ends.0 == end)
            };
            let role = if given[0].is_some() { ColumnRole::Head } else { ColumnRole::Tail };
            let is_named = self.free().any(|column| self.named_role(column).is_some_and(|(named, _)| named == role));
            let partner =
                pairs.iter().find_map(partner).map(|(_, other)| other).filter(|&other| !is_named && is_free(other));
            self.chosen.extend(partner.map(|other| (role, other)));
            return Ok(());
        }
        // `departure` and `arrival` may be places or times.
        let is_time =
            |cell: &str| cell.starts_with(char::is_numeric) && cell.find(':').is_some_and(|at| at + 2 < cell.len());
        let holds_times =
            |column: usize| names::plain(&header[column]) == "departure" && self.layout.cells(column).any(is_time);
        pairs.retain(|pair| is_free(pair.tail) && is_free(pair.head) && !holds_times(pair.tail));
        let best_rank = |role| {
            self.free()
                .filter_map(|column| self.named_role(column))
                .filter(|named| named.0 == role)
                .map(|named| named.1)
                .min()
        };
        let ranks = best_rank(ColumnRole::Tail).zip(best_rank(ColumnRole::Head));
        let Some(&pair) = pairs.first().filter(|_| given == [None, None]) else { return Ok(()) };
        if ranks
            .is_some_and(|(tail, head)| tail.min(head) < names::VAGUE_RANK || pair.evidence == PairEvidence::Numbered)
        {
            return Ok(());
        }
        let (layout, first) = (self.layout, pair.tail.min(pair.head));
        let (tail, head) = (layout.describe(pair.tail), layout.describe(pair.head));
        // The pair may only describe the ends that come before it, as in `driver,load,from_city,to_city`.
        let before: Vec<_> = self
            .free()
            .filter(|&column| column < first && self.could_be_end(column) && !self.is_bookkeeping(column))
            .collect();
        if let [one, other, ..] = before[..]
            && pair.evidence != PairEvidence::VertexWords
            && (self.options.bipartite || self.share_a_cell(one, other))
        {
            if pair.evidence == PairEvidence::Opposites && ranks.is_none() {
                let cause =
                    format!("{tail} and {head} are not read as the tail and the head, since other columns come first");
                self.warn(cause, CHOOSE);
            }
            return Ok(());
        }
        if let Some(rival) = pairs.get(1).filter(|_| !before.is_empty() || pair.tail.abs_diff(pair.head) > 1) {
            refuse!("both {tail} and {} could be the tail", layout.describe(rival.tail); CHOOSE);
        }
        self.chosen.extend([(ColumnRole::Tail, pair.tail), (ColumnRole::Head, pair.head)]);
        Ok(())
    }

    fn choose_by_name(&mut self, role: ColumnRole) -> Result<()> {
        let bipartite = self.options.bipartite;
        let replaced =
            self.column(ColumnRole::Weight).is_some() && ColumnRole::weight_stands_for(bipartite).contains(&role);
        if self.options.column(role).is_some() || self.column(role).is_some() || !role.suits(bipartite) || replaced {
            return Ok(());
        }
        let rank = |column| self.named_role(column).filter(|&(named, _)| named == role).map(|(_, rank)| (rank, column));
        let mut candidates: Vec<_> = self.free().filter_map(rank).collect();
        candidates.sort_unstable();
        match candidates[..] {
            [] => {}
            [(rank, first), (tied, second), ..] if rank == tied => {
                let (first, second) = (self.layout.describe(first), self.layout.describe(second));
                refuse!("both {first} and {second} could be the {role}"; CHOOSE)
            }
            [(_, column), ..] if role == ColumnRole::Weight => self.choose_named_weight(column)?,
            [(_, column), ..] => self.chosen.push((role, column)),
        }
        Ok(())
    }

    fn choose_named_weight(&mut self, column: usize) -> Result<()> {
        let has = |role| self.column(role).is_some();
        let role = match (has(ColumnRole::Capacity), has(ColumnRole::Cost)) {
            _ if self.options.gives_amounts() => return Ok(()),
            (capacity, true) if capacity || self.options.bipartite => return Ok(()),
            // As in NetworkX.
            (true, _) => ColumnRole::Cost,
            (false, false) if !has(ColumnRole::Conductance) => self.options.default_role(),
            _ => refuse!(
                "{} may be the capacity or an extra column", self.layout.describe(column);
                "say which with {columns}"
            ),
        };
        self.chosen.push((role, column));
        Ok(())
    }

    /// Takes a column such as `shipping_cost` for a role that is still open, if it has no rival and no gaps.
    fn choose_qualified_amounts(&mut self) {
        if self.options.gives_amounts() || self.column(ColumnRole::Weight).is_some() {
            return;
        }
        let (layout, only_these) = (self.layout, self.chosen.iter().all(|(role, _)| !role.is_amount()));
        let is_full =
            |column| layout.cells(column).filter(|cell| is_number(cell.as_bytes())).count() == layout.sample.len();
        for role in [ColumnRole::Capacity, ColumnRole::Cost, ColumnRole::Lower] {
            let is_open = self.column(role).is_none() && (only_these || role != ColumnRole::Lower);
            let suggests = |&column: &usize| layout.name(column).and_then(names::qualified_role) == Some(role);
            if let [column] = self.free().filter(suggests).collect::<Vec<_>>()[..]
                && is_open
                && role.suits(self.options.bipartite)
                && (only_these && layout.cells(column).any(looks_numeric) || is_full(column))
            {
                self.chosen.push((role, column));
            }
        }
    }

    fn could_be_end(&self, column: usize) -> bool {
        self.named_role(column).is_none_or(|(named, _)| !named.is_amount())
            && !direction::holds_arrows(self.layout, column)
            && (self.layout.header.is_some() || self.layout.cells(column).next().is_some())
    }

    /// Whether a column has numbers under a name such as `score`.
    fn holds_named_amounts(&self, column: usize) -> bool {
        self.layout.name(column).is_some_and(names::is_surely_amount) && self.layout.cells(column).all(sample::is_value)
    }

    /// Whether a tail of numbers, under no name of a vertex, is followed by two columns of words.
    fn could_be_leading_amounts(&self, tail: usize, head: usize) -> bool {
        let layout = self.layout;
        let has_words =
            |column| layout.cells(column).filter(|cell| !looks_numeric(cell)).count() == layout.sample.len();
        let names_vertices = |name: &str| names::is_kind_of_vertex(name) || names::is_identifier(name);
        let is_third =
            |column| column == head + 1 && has_words(column) && !layout.name(column).is_some_and(names::is_remark);
        layout.cells(tail).all(|cell| is_number(cell.as_bytes()))
            && !layout.name(tail).is_some_and(names_vertices)
            && has_words(head)
            && self.free().any(is_third)
    }

    /// Whether the first of these columns identifies the arcs, as `order_id` does if the next two look like the ends.
    fn starts_with_id(&self, columns: &[usize]) -> bool {
        let name = |place: usize| self.layout.name(columns[place]).unwrap_or_default();
        let [first, second, third, ..] = *columns else { return self.is_bookkeeping(columns[0]) };
        if self.is_bookkeeping(first) {
            // In `id,project,rank`, nothing else is left to be the tail.
            return !(name(0).eq_ignore_ascii_case("id") && columns.len() == 3 && names::is_amount(name(2)));
        }
        let by_name = self.could_be_id(first)
            && (names::is_edge_name(name(0)) || !names::is_identifier(name(1)))
            && self.share_a_cell(second, third);
        let by_content = || {
            sample::are_distinct(self.layout.cells(first))
                && self.share_a_word(second, third)
                && !self.share_a_cell(first, second)
                && !self.share_a_cell(first, third)
        };
        !self.options.bipartite && (by_name && !names::is_quantity(name(2)) || by_content())
    }

    fn could_be_id(&self, column: usize) -> bool {
        self.layout.name(column).is_some_and(|name| names::is_identifier(name) || names::is_edge_name(name))
            && sample::are_distinct(self.layout.cells(column))
    }

    /// Without a name, an end is the first column left that is not a row number or the like.
    fn end(&mut self, role: ColumnRole, tail_guessed: bool) -> Result<usize> {
        if let Some(column) = self.column(role) {
            return Ok(column);
        }
        let mut free: Vec<_> = self.free().filter(|&column| self.could_be_end(column)).collect();
        let missing =
            [ColumnRole::Tail, ColumnRole::Head].into_iter().filter(|&end| self.column(end).is_none()).count();
        if free.iter().filter(|&&column| !self.holds_named_amounts(column)).count() >= missing {
            free.retain(|&column| !self.holds_named_amounts(column));
        }
        let after_tail = self.column(ColumnRole::Tail).filter(|_| tail_guessed);
        let is_id = |at: usize| match after_tail {
            Some(tail) => free[at] < tail,
            None => free[at] == at && self.starts_with_id(&free[at..]),
        };
        let ids = (0..free.len().saturating_sub(missing)).take_while(|&at| is_id(at)).count();
        let Some(&column) = free.get(ids) else { refuse!("there is no column for the {role} of an arc") };
        self.chosen.push((role, column));
        Ok(column)
    }

    /// Refuses ends that were taken by position, if the table speaks against them.
    fn confirm_ends(&mut self, tail: usize, head: usize) -> Result<()> {
        let layout = self.layout;
        if self.options.column(ColumnRole::Tail).is_none()
            && layout.header.is_none()
            && layout.sample.iter().all(|row| row.cells[0].ends_with(':'))
        {
            refuse!("these rows look like lists of neighbours"; "take out the colons and give {table}");
        }
        let numeric_end = [tail, head].into_iter().any(|end| layout.cells(end).all(looks_numeric));
        let rival = self.free().take(2).find(|&other| self.share_a_word(other, tail) || self.share_a_word(other, head));
        // As in a title of three words, `Minimum cost flow`.
        let amount_first = self
            .chosen
            .iter()
            .any(|&(role, column)| role.is_amount() && column < head && self.options.column(role).is_none());
        if rival.is_some() && numeric_end || amount_first && layout.separator == CellSeparator::Blanks {
            refuse!("it is not clear which columns are the tail and the head"; "say so with {columns}");
        }
        let could_follow = |column| {
            column == head + 1 && !self.is_bookkeeping(column) && !layout.name(column).is_some_and(names::is_quantity)
        };
        let is_given = self.options.column(ColumnRole::Tail).is_some() || self.named_role(tail).is_some();
        let numbers_the_rows =
            layout.header.is_some() && layout.sample.len() > 2 && sample::counts_up(layout.cells(tail));
        let could_be_id =
            (self.could_be_id(tail) || numbers_the_rows) && !layout.name(head).is_some_and(names::is_identifier);
        let names_the_arcs =
            self.is_bookkeeping(tail) && layout.name(tail).is_some_and(names::is_edge_name) && !self.options.bipartite;
        if let Some(rival) = rival.filter(|_| !is_given && !self.share_a_cell(tail, head)) {
            let [tail, head, rival] = [tail, head, rival].map(|column| layout.describe(column));
            self.warn(
                format!("columns {tail} and {head} are read as the ends, but {rival} names vertices too"),
                CHOOSE,
            );
        } else if !is_given && (names_the_arcs || could_be_id && self.free().any(could_follow)) {
            let tail = layout.describe(tail);
            self.warn(format!("{tail} is read as the tail, but may only identify the rows"), CHOOSE);
        } else if !is_given && self.could_be_leading_amounts(tail, head) {
            let tail = layout.describe(tail);
            self.warn(format!("column {tail} is read as the tail, but its numbers may be amounts"), CHOOSE);
        }
        Ok(())
    }

    /// Takes a lone column of numbers as the weight. One figure is enough, so that `5 kg` is reported and not ignored.
    fn choose_unnamed_weight(&mut self) -> Result<()> {
        if self.options.gives_amounts() || self.chosen.iter().any(|(role, _)| role.is_amount()) {
            return Ok(());
        }
        let has_figures = |&column: &usize| self.layout.cells(column).any(looks_numeric);
        let unnamed = |&column: &usize| self.could_be_amount(column) && self.named_role(column).is_none();
        match self.free().filter(unnamed).filter(has_figures).collect::<Vec<_>>()[..] {
            [] => {}
            [column] => {
                self.chosen.push((self.options.default_role(), column));
                self.warn_of_misread_weight(column);
            }
            [first, second, ..] => {
                let (first, second) = (self.layout.describe(first), self.layout.describe(second));
                refuse!(
                    "columns {first} and {second} both hold numbers";
                    "say which is the capacity or cost with {columns}, or give {table} for a table or a matrix"
                )
            }
        }
        Ok(())
    }

    fn could_be_amount(&self, column: usize) -> bool {
        !self.is_bookkeeping(column) && !self.could_be_id(column)
    }

    fn warn_of_misread_weight(&mut self, column: usize) {
        let (name, shown) = (self.layout.name(column).unwrap_or_default(), self.layout.describe(column));
        let is_cost = self.options.bipartite || self.options.costs;
        if is_cost && names::is_gain(name) {
            let advice = "if more is better, {maximize} or negate it, or else confirm with {columns}";
            self.warn(format!("{shown} is read as the cost, so less is better"), advice);
        } else if !is_cost && names::is_resistance(name) {
            let advice = "invert it, or confirm with {columns}";
            self.warn(format!("{shown} is read as the conductance, which is one over a resistance"), advice);
        } else if !is_cost && names::is_price(name) {
            let advice = "if it is the cost, say so with {columns}";
            self.warn(format!("{shown} is read as the capacity and the conductance"), advice);
        }
    }

    /// Warns of numbers that are not read, unless the caller chose the amounts or their name shows that they are none.
    fn warn_of_unread_numbers(&mut self) {
        let Self { layout, options, .. } = *self;
        let lacks_lower = !options.bipartite
            && options.column(ColumnRole::Lower).is_none()
            && self.column(ColumnRole::Lower).is_none();
        let has = |role| self.column(role).or(self.column(ColumnRole::Weight)).is_some();
        let is_unbounded = !options.bipartite
            && options.column(ColumnRole::Capacity).is_none()
            && !has(ColumnRole::Capacity)
            && has(ColumnRole::Cost);
        let lacks_amount = !has(ColumnRole::Cost) || !options.bipartite && !has(ColumnRole::Capacity);
        let warning = |column: usize| {
            let (name, shown) = (layout.name(column)?, layout.describe(column));
            let unread = |advice| Some(Remark::advising(format!("the numbers in {shown} are not read"), advice));
            match self.named_role(column) {
                Some((role, _)) if options.column(role).is_some() => None,
                Some((role, _)) if !role.suits(options.bipartite) => Some(Remark::advising(
                    format!("{shown} is not read, since a bipartite graph has only costs"),
                    "give edge capacities to the solver, and this role as none with {columns}",
                )),
                _ if !layout.cells(column).any(|cell| is_number(cell.as_bytes())) => None,
                None if lacks_lower && names::is_minimum(name) => unread(
                    "if they are the least that each arc carries, give them as lower with {columns}, or else lower as none",
                ),
                None if is_unbounded && options.gives_amounts() && names::is_maximum(name) => unread(
                    "if they are the most that each arc carries, give them as capacity with {columns}, or else capacity as none",
                ),
                _ if options.gives_amounts() => None,
                Some((role, _)) if !role.is_amount() => None,
                None if !self.could_be_amount(column) || names::is_time_or_place(name) || names::is_remark(name) => {
                    None
                }
                None if !lacks_amount && names::is_length(name) => None,
                _ => unread("say which columns to use with {columns}"),
            }
        };
        let warnings: Vec<_> = self.free().filter_map(warning).take(MOST_WARNINGS).collect();
        self.warnings.extend(warnings);
    }
}

fn looks_numeric(cell: &str) -> bool {
    let first = cell.chars().find(|letter| letter.is_alphanumeric());
    first.is_some_and(char::is_numeric) || is_number(cell.as_bytes())
}
