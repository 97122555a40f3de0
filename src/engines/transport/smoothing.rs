//! Takes the steps out of a grid's potentials, before a finer grid starts from them.
//!
//! Mass moves by whole cells, so the slope of the potentials is a staircase, and over a wide step its error adds up. The
//! mean move of each cell's mass has no such steps. A least-squares fit to it leaves the finer grid half the phases.

use crate::Result;
use crate::base::control::Control;
use crate::graph::costs::Lattice;

/// How strongly each potential is held where it was. The fit reaches over about the inverse root of this, in cells.
const STIFFNESS: f64 = 0.003;
/// Sweeps of over-relaxation, and its factor, which suit that reach.
const SWEEPS: usize = 60;
const RELAXATION: f64 = 1.9;

/// `potentials` are those of the rows, and are infinite where there is no mass. `moves` has the mean moves along each axis.
pub fn smooth(potentials: &mut [f64], lattice: &Lattice, moves: &[Vec<f64>], control: &Control) -> Result<()> {
    let (cells, unit) = (potentials.len(), lattice.spacing.powi(2));
    // The normal equations: a Laplacian plus a diagonal. The change stays zero where there is no mass.
    let (mut weight, mut pull, mut links) = (vec![STIFFNESS; cells], vec![0.0; cells], Vec::new());
    for (axis, moves) in moves.iter().enumerate() {
        let (stride, length) = (lattice.stride(0, axis), lattice.axes[0][axis].len());
        let has_next =
            |cell: usize| cell / stride % length + 1 < length && (moves[cell] + moves[cell + stride]).is_finite();
        let is_linked: Vec<bool> = (0..cells).map(has_next).collect();
        for (cell, next) in (0..cells).filter(|&cell| is_linked[cell]).map(|cell| (cell, cell + stride)) {
            // No step explains more than 1, so beyond that the plan itself jumps.
            let error = ((potentials[cell] - potentials[next]) / unit - moves[cell] - moves[next]).clamp(-1.0, 1.0);
            (pull[cell], pull[next]) = (pull[cell] - error, pull[next] + error);
            (weight[cell], weight[next]) = (weight[cell] + 1.0, weight[next] + 1.0);
        }
        links.push((stride, is_linked));
    }
    let mut change = vec![0.0; cells];
    for _ in 0..SWEEPS {
        control.check()?;
        for cell in 0..cells {
            let mut sum = pull[cell];
            for &(stride, ref is_linked) in &links {
                sum += if is_linked[cell] { change[cell + stride] } else { 0.0 };
                sum += if cell >= stride && is_linked[cell - stride] { change[cell - stride] } else { 0.0 };
            }
            change[cell] += RELAXATION * (sum / weight[cell] - change[cell]);
        }
    }
    potentials.iter_mut().zip(change).for_each(|(potential, change)| *potential += unit * change);
    Ok(())
}
