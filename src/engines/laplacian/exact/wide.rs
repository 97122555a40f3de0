//! A solve for conductances of any range, in exact sums.
//!
//! A last place of supply that strays across a conductance of 10⁻⁶⁰ makes a potential of 10⁴⁴, and beside such a
//! potential no float shows the drop across a heavy edge. So here each vertex passes on exactly what it received, and
//! its potential is exactly that of its heaviest neighbour plus a float.

use super::ExactFactor;
use super::pattern::Front;
use crate::Result;
use crate::base::control::Control;
use crate::numbers::Total::Float;
use crate::numbers::sums::ExactSum;

/// The row of a column's largest entry, counted from the row after the pivot's.
fn heaviest(column: &[f64]) -> usize {
    (1..column.len()).max_by(|&a, &b| column[a].total_cmp(&column[b])).map_or(0, |row| row - 1)
}

impl ExactFactor {
    /// The resistance between two vertices of one component.
    pub(super) fn resistance_widely(&self, [one, other]: [usize; 2], control: &Control) -> Result<f64> {
        let mut supply = vec![ExactSum::default(); self.pattern.vertices.len()];
        supply[one].add(Float(1.0));
        supply[other].add(Float(-1.0));
        let potentials = self.solve_widely(supply, control)?;
        Ok(potentials[one].minus(&potentials[other], &mut ExactSum::default()))
    }

    /// The potential of each vertex. A component's imbalance stays with its last vertex.
    pub fn solve_widely(&self, mut supply: Vec<ExactSum>, control: &Control) -> Result<Vec<ExactSum>> {
        let (pattern, ground) = (&self.pattern, self.pattern.vertices.len());
        let exactly = |&vertex: &u32| std::mem::take(&mut supply[vertex as usize]);
        let mut sums: Vec<ExactSum> = pattern.vertices.iter().map(exactly).chain([ExactSum::default()]).collect();
        let rows = |front: &Front| pattern.rows_of(front).chain([ground]).collect::<Vec<_>>();
        // How far each vertex's own supply lifts it above its neighbours.
        let (mut lift, mut pulse) = (vec![0.0; ground], control.pulse());
        for front in &pattern.fronts {
            let rows = rows(front);
            for (k, column) in self.columns(front) {
                let (mut rest, later) = (std::mem::take(&mut sums[rows[k]]), &rows[k + 1..]);
                let scaled = rest.total().to_f64() * column[0];
                if scaled != 0.0 {
                    let (heaviest, shares) = (heaviest(column), later.iter().zip(&column[1..]).enumerate());
                    for (_, (&row, entry)) in shares.filter(|&(index, (_, &entry))| index != heaviest && entry > 0.0) {
                        sums[row].add(Float(entry * scaled));
                        rest.subtract(Float(entry * scaled));
                    }
                    sums[later[heaviest]].add_sum(&rest);
                    lift[rows[k]] = scaled * column[0];
                    pulse.add(64 * column.len())?;
                }
            }
        }
        sums[ground] = ExactSum::default();
        let mut scratch = ExactSum::default();
        for front in pattern.fronts.iter().rev() {
            let rows = rows(front);
            for (k, column) in self.columns(front).rev().filter(|(_, column)| column[0] > 0.0) {
                let mut potential = sums[rows[k + 1 + heaviest(column)]].clone();
                let shares = rows[k + 1..].iter().zip(&column[1..]).filter(|&(_, &entry)| entry > 0.0);
                let pull: f64 =
                    shares.map(|(&row, entry)| entry * column[0] * sums[row].minus(&potential, &mut scratch)).sum();
                potential.add(Float(lift[rows[k]] + pull));
                sums[rows[k]] = potential;
                pulse.add(64 * column.len())?;
            }
        }
        let mut potentials = supply;
        pattern.vertices.iter().zip(sums).for_each(|(&vertex, sum)| potentials[vertex as usize] = sum);
        Ok(potentials)
    }
}
