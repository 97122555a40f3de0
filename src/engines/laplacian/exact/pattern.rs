//! Which entries the factor has, where each sum lands, and which thread eliminates what. None of it depends on the
//! conductances, so it is found once.

use std::ops::Range;

use super::EliminationOrder;
use crate::Result;
use crate::base::control::{Control, consecutive, reserve};
use crate::base::groups::Groups;
use crate::engines::laplacian::Topology;

pub const NO_FRONT: u32 = u32::MAX;
/// Handling a front costs about as much as this many multiplications, and each of its entries as the next.
const FRONT_WORK: f64 = 1_500.0;
const ENTRY_WORK: f64 = 12.0;
/// A front takes in its last child if that adds no more zeros than this, and one in the next for each of its entries.
const FREE_ZEROS: usize = 24;
const ENTRIES_PER_ZERO: usize = 16;

/// A dense matrix: of consecutive places that are eliminated together, then of their later neighbours, then the ground.
#[derive(Clone, Copy)]
pub struct Front {
    pub first: u32,
    pub width: u32,
    /// The number of later neighbours.
    pub later: u32,
    /// The front that takes over what this one leaves.
    pub parent: u32,
    /// Where its entries of [`Pattern::rows`] and [`Pattern::landings`] start.
    pub rows: usize,
    /// The same for [`Pattern::edges`], and where they end.
    pub edges: [u32; 2],
    /// Where its columns start among the factor's values.
    pub values: usize,
}

/// Where column `k` starts, if a front's columns are stored from their diagonals down.
#[inline(always)]
pub fn packed(height: usize, k: usize) -> usize {
    k * (2 * height + 1 - k) / 2
}

impl Front {
    #[inline(always)]
    pub fn height(&self) -> usize {
        (self.width + self.later) as usize + 1
    }

    #[inline(always)]
    pub fn places(&self) -> Range<usize> {
        self.first as usize..(self.first + self.width) as usize
    }

    #[inline(always)]
    pub fn later_rows(&self) -> Range<usize> {
        self.rows..self.rows + self.later as usize
    }

    #[inline(always)]
    pub fn entries(&self) -> usize {
        packed(self.height(), self.width as usize)
    }

    fn multiplications(&self) -> f64 {
        ((self.height() as f64).powi(3) - f64::from(self.later + 1).powi(3)) / 6.0
    }

    fn work(&self) -> f64 {
        self.multiplications() + ENTRY_WORK * (self.height() as f64).powi(2) + FRONT_WORK
    }
}

/// An edge's place in its front.
#[derive(Clone, Copy)]
pub struct Landing {
    pub edge: u32,
    pub row: u16,
    pub column: u16,
}

/// A vertex's place is its turn in the elimination. Each thread's part comes first, and then the top, which they share.
pub struct Pattern {
    /// The vertex at each place.
    pub vertices: Vec<u32>,
    pub fronts: Vec<Front>,
    /// The places of each front's later neighbours, ascending.
    pub rows: Vec<u32>,
    /// The index of each of those within the parent's front.
    pub landings: Vec<u16>,
    pub edges: Vec<Landing>,
    /// The fronts of each part, and last those of the top.
    pub parts: Vec<Range<usize>>,
    /// Whether the last front is only assembled, and not eliminated.
    pub keeps_last: bool,
}

impl Pattern {
    /// `None` if the factor would take more than `most_work` multiplications.
    pub fn new(
        topology: &Topology,
        order: EliminationOrder,
        most_work: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let (n, ends) = (topology.n(), topology.ends());
        let mut place = vec![0u32; n];
        (0..).zip(&order.vertices).for_each(|(turn, &vertex)| place[vertex as usize] = turn);
        let places = |edge: usize| ends[edge].map(|end| place[end as usize]);
        let earlier = |edge: usize| places(edge)[0].min(places(edge)[1]);
        let edges =
            Groups::new(n, ends.len(), earlier, |edge| [places(edge)[0].max(places(edge)[1]), edge as u32], control)?;
        let Some((fronts, rows)) = fronts(&order, &edges, most_work, control)? else { return Ok(None) };
        let EliminationOrder { vertices, keeps_last, .. } = order;
        let mut pattern =
            Self { vertices, keeps_last, fronts, rows, landings: Vec::new(), edges: Vec::new(), parts: Vec::new() };
        pattern.find_landings(&edges, &mut place, control)?;
        pattern.share_out(control.parts(ends.len()), &mut place);
        Ok(Some(pattern))
    }

    pub fn entries(&self) -> usize {
        self.fronts.last().map_or(0, |front| front.values + front.entries())
    }

    /// The factor, and for each thread its tallest front and a few of that size waiting.
    pub fn most_bytes(&self) -> usize {
        let tallest = self.fronts.iter().map(Front::height).max().unwrap_or(0);
        size_of::<f64>() * (self.entries() + 4 * self.parts.len() * tallest * tallest)
    }

    /// The places of each part, and last those of the top.
    pub fn places_of_parts(&self) -> Vec<Range<usize>> {
        let start = |front: usize| self.fronts.get(front).map_or(self.vertices.len(), |front| front.first as usize);
        self.parts.iter().map(|fronts| start(fronts.start)..start(fronts.end)).collect()
    }

    /// The places of all a front's rows but the ground.
    pub fn rows_of(&self, front: &Front) -> impl Iterator<Item = usize> + Clone {
        front.places().chain(self.rows[front.later_rows()].iter().map(|&row| row as usize))
    }

    fn find_landings(&mut self, edges: &Groups<[u32; 2]>, index: &mut [u32], control: &Control) -> Result<()> {
        let (mut landings, mut landed) = (vec![0; self.rows.len()], Vec::with_capacity(edges.items.len()));
        let (mut waiting, mut pulse) = (Vec::<&Front>::new(), control.pulse());
        for (number, front) in self.fronts.iter().enumerate() {
            (0..).zip(self.rows_of(front)).for_each(|(row, place)| index[place] = row);
            while let Some(child) = waiting.pop_if(|child| child.parent as usize == number) {
                child.later_rows().for_each(|row| landings[row] = index[self.rows[row] as usize] as u16);
            }
            waiting.extend((front.parent != NO_FRONT).then_some(front));
            for (column, place) in (0..).zip(front.places()) {
                let landing = |&[later, edge]: &[u32; 2]| Landing { edge, row: index[later as usize] as u16, column };
                landed.extend(edges.of(place as u32).iter().map(landing));
            }
            pulse.add(4 * front.height())?;
        }
        (self.landings, self.edges) = (landings, landed);
        Ok(())
    }

    /// Gives whole subtrees to `threads` parts, and numbers fronts and places part by part. A front still follows its
    /// descendants, and its rows, which are its ancestors, keep their order.
    fn share_out(&mut self, threads: usize, new_place: &mut [u32]) {
        let part_of = parts_of(&self.fronts, threads, self.keeps_last);
        let mut order: Vec<u32> = (0..self.fronts.len() as u32).collect();
        order.sort_by_key(|&front| part_of[front as usize]);
        let mut new_number = vec![0; order.len()];
        (0..).zip(&order).for_each(|(number, &front)| new_number[front as usize] = number);
        let (mut vertices, mut values) = (Vec::with_capacity(self.vertices.len()), 0);
        let renumbered = |&front: &u32| {
            let (old, first) = (self.fronts[front as usize], vertices.len() as u32);
            (first..).zip(old.places()).for_each(|(new, place)| new_place[place] = new);
            vertices.extend_from_slice(&self.vertices[old.places()]);
            values += old.entries();
            let parent = new_number.get(old.parent as usize).copied().unwrap_or(NO_FRONT);
            Front { first, parent, values: values - old.entries(), ..old }
        };
        self.fronts = order.iter().map(renumbered).collect();
        self.vertices = vertices;
        self.rows.iter_mut().for_each(|row| *row = new_place[*row as usize]);
        self.parts = consecutive((0..=threads).map(|part| part_of.iter().filter(|&&own| own as usize == part).count()));
    }
}

/// The fronts, each after its descendants, and their rows. `edges` lists each place's later neighbours.
fn fronts(
    order: &EliminationOrder,
    edges: &Groups<[u32; 2]>,
    most_work: f64,
    control: &Control,
) -> Result<Option<(Vec<Front>, Vec<u32>)>> {
    let (mut fronts, mut rows, mut found) = (Vec::<Front>::new(), Vec::new(), Vec::new());
    // Fronts without a parent yet, each with the first row among it and those before it.
    let mut waiting: Vec<(usize, u32)> = Vec::new();
    let (mut seen_by, mut children) = (vec![0; edges.first.len() - 1], Vec::new());
    let (mut first, mut work, mut zeros, mut pulse) = (0, 0.0, 0, control.pulse());
    for &end in order.block_ends.iter().filter(|&&end| end > 0) {
        let own_edges = [first, end].map(|place| edges.first[place as usize]);
        children.clear();
        children.extend(std::iter::from_fn(|| waiting.pop_if(|(_, first_row)| *first_row < end)).map(|child| child.0));
        let inherited = children.iter().flat_map(|&child| &rows[fronts[child].later_rows()]);
        let own = edges.items[own_edges[0] as usize..own_edges[1] as usize].iter().map(|edge| &edge[0]);
        found.clear();
        inherited.chain(own).for_each(|&row| {
            if row >= end && std::mem::replace(&mut seen_by[row as usize], end) != end {
                found.push(row);
            }
        });
        found.sort();
        let (width, later) = (end - first, found.len() as u32);
        let mut front = Front { first, width, later, parent: NO_FRONT, rows: rows.len(), edges: own_edges, values: 0 };
        let is_kept = order.keeps_last && end as usize == order.vertices.len();
        let last_child = fronts.last().copied().filter(|_| !is_kept && children.first() == Some(&(fronts.len() - 1)));
        let zeros_with = |child: &Front| zeros + child.width as usize * (width + later - child.later) as usize;
        let is_cheap = |child: &Front| zeros_with(child) <= FREE_ZEROS + child.entries() / ENTRIES_PER_ZERO;
        zeros = last_child.filter(is_cheap).map_or(0, |child| {
            let edges = [child.edges[0], own_edges[1]];
            front = Front { first: child.first, width: child.width + width, rows: child.rows, edges, ..front };
            work -= child.multiplications();
            zeros_with(&child)
        });
        if front.first != first {
            fronts.pop();
            children.remove(0);
            rows.truncate(front.rows);
        }
        children.iter().for_each(|&child| fronts[child].parent = fronts.len() as u32);
        if let Some(&first_row) = found.first() {
            waiting.push((fronts.len(), waiting.last().map_or(first_row, |last| last.1.min(first_row))));
        }
        work += front.multiplications();
        if work > most_work || front.height() > u16::MAX.into() {
            return Ok(None);
        }
        reserve(&mut rows, found.len())?;
        rows.extend_from_slice(&found);
        fronts.push(front);
        first = end;
        pulse.add(8 * (1 + found.len()))?;
    }
    Ok(Some((fronts, rows)))
}

/// The part of each front, or `threads` for the top. The top takes the roots of the heaviest subtrees, until the others
/// can be dealt out evenly.
fn parts_of(fronts: &[Front], threads: usize, keeps_last: bool) -> Vec<u16> {
    /// No subtree may have more than this share of one thread's work.
    const HEAVIEST: f64 = 0.3;
    if threads == 1 {
        return vec![0; fronts.len()];
    }
    let mut work: Vec<f64> = fronts.iter().map(Front::work).collect();
    let most = HEAVIEST * work.iter().sum::<f64>() / threads as f64;
    for (number, front) in fronts.iter().enumerate().filter(|(_, front)| front.parent != NO_FRONT) {
        work[front.parent as usize] += work[number];
    }
    if keeps_last {
        work[fronts.len() - 1] = f64::INFINITY;
    }
    let is_in_top = |front: u32| work.get(front as usize).is_none_or(|&work| work > most);
    let mut roots: Vec<usize> =
        (0..fronts.len()).filter(|&front| !is_in_top(front as u32) && is_in_top(fronts[front].parent)).collect();
    roots.sort_by(|&a, &b| work[b].total_cmp(&work[a]));
    let (mut part_of, mut loads) = (vec![threads as u16; fronts.len()], vec![0.0f64; threads]);
    for root in roots {
        let lightest = (0..threads).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
        (part_of[root], loads[lightest]) = (lightest as u16, loads[lightest] + work[root]);
    }
    for (number, front) in fronts.iter().enumerate().rev().filter(|(_, front)| !is_in_top(front.parent)) {
        part_of[number] = part_of[front.parent as usize];
    }
    part_of
}
