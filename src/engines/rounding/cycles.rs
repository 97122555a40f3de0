//! Rounding a flow by cancelling cycles, one bit at a time, in `O(m)` time a bit.
//!
//! The arcs whose lowest remaining bit is set meet each vertex of whole net flow an even number of times, so they split
//! into cycles. Pushing that bit either way round each cycle clears it and changes no vertex's net flow. A vertex whose
//! net flow is not whole may be the end of a path instead, and its net flow goes to its floor or ceiling too. This is
//! Cohen's algorithm (*Approximate max-flow on small depth networks*, 1995). With a fair coin for each cycle, each
//! arc's expectation is its fraction.

use rand::Rng;

use crate::Result;
use crate::base::control::{Control, Generator};
use crate::base::processor::{AHEAD, prefetch};

const NONE: u32 = u32::MAX;

/// An arc that carries `fraction / 2^bits` beyond a whole amount.
#[derive(Clone, Copy, Debug)]
pub struct Fractional {
    pub tail: u32,
    pub head: u32,
    pub fraction: u64,
}

/// The open trail that ends at a vertex; there is at most one. A trail is a path of arcs that have the current bit set,
/// with their directions ignored.
#[derive(Clone, Copy)]
struct End {
    /// The vertex at the trail's other end, or `NONE` if no trail ends here.
    far: u32,
    /// Twice the trail's number, plus 1 if the trail starts here.
    trail: u32,
}

const NO_END: End = End { far: NONE, trail: 0 };

/// Takes each `fraction`, of `bits < 64` bits, to 0 or `2^bits`, without bias.
pub fn round(n: usize, arcs: &mut [Fractional], bits: u32, generator: &mut Generator, control: &Control) -> Result<()> {
    let mut ends = vec![NO_END; n];
    let mut odd = vec![0u32; arcs.len() + 1];
    // For each trail, twice the number of the longer trail that absorbed it, plus 1 if it was reversed to fit.
    let mut joined: Vec<u32> = Vec::new();
    let mut pulse = control.pulse();
    for bit in 0..bits {
        let mut count = 0;
        for (index, arc) in arcs.iter().enumerate() {
            odd[count] = index as u32;
            count += (arc.fraction >> bit & 1) as usize;
        }
        // The extra last entry is a dummy, which `join` writes to when no trail ends at a vertex.
        joined.clear();
        joined.resize(count + 1, NONE);
        for (trail, &index) in odd[..count].iter().enumerate() {
            if let Some(later) = odd.get(trail + AHEAD).and_then(|&index| arcs.get(index as usize)) {
                prefetch(&ends, later.tail as usize);
                prefetch(&ends, later.head as usize);
            }
            pulse.add(2)?;
            join(&mut ends, &mut joined, trail as u32, &arcs[index as usize]);
        }
        control.check()?;
        for trail in (0..count).rev() {
            let (arc_index, link) = (odd[trail] as usize, joined[trail]);
            let up = match link {
                NONE => generator.next_u32() & 1,
                _ => joined[link as usize >> 1] ^ (link & 1),
            };
            joined[trail] = up;
            let arc = &mut arcs[arc_index];
            arc.fraction = arc.fraction - (1 << bit) + (u64::from(up) << (bit + 1));
        }
        ends.fill(NO_END);
    }
    Ok(())
}

/// Joins `arc` and the trails that end at its tail and head into a new `trail`, which runs in the arc's direction.
#[inline(always)]
fn join(ends: &mut [End], joined: &mut [u32], trail: u32, arc: &Fractional) {
    let nowhere = joined.len() - 1;
    let behind = std::mem::replace(&mut ends[arc.tail as usize], NO_END);
    let ahead = std::mem::replace(&mut ends[arc.head as usize], NO_END);
    if arc.tail == arc.head {
        ends[arc.tail as usize] = behind;
        return;
    }
    let slot = |end: End| if end.far == NONE { nowhere } else { end.trail as usize >> 1 };
    joined[slot(behind)] = trail << 1 | (behind.trail & 1);
    joined[slot(ahead)] = trail << 1 | (!ahead.trail & 1);
    if behind.far != arc.head {
        let start = if behind.far == NONE { arc.tail } else { behind.far };
        let finish = if ahead.far == NONE { arc.head } else { ahead.far };
        ends[start as usize] = End { far: finish, trail: trail << 1 | 1 };
        ends[finish as usize] = End { far: start, trail: trail << 1 };
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    const BITS: u32 = 10;
    const ONE: i64 = 1 << BITS;

    fn outflows(n: usize, arcs: &[Fractional]) -> Vec<i64> {
        let mut net = vec![0; n];
        for arc in arcs {
            net[arc.tail as usize] += arc.fraction as i64;
            net[arc.head as usize] -= arc.fraction as i64;
        }
        net
    }

    fn random_arcs(n: u32, m: usize, generator: &mut Generator) -> Vec<Fractional> {
        let mut arc = || Fractional {
            tail: generator.random_range(0..n),
            head: generator.random_range(0..n),
            fraction: generator.random_range(1..ONE as u64),
        };
        (0..m).map(|_| arc()).collect()
    }

    #[test]
    fn arcs_and_net_flows_go_to_a_floor_or_ceiling() {
        let control = Control::default();
        for seed in 0..300 {
            let generator = &mut control.generator(seed);
            let n = generator.random_range(1..12);
            let mut arcs = random_arcs(n, generator.random_range(1..40), generator);
            let before = outflows(n as usize, &arcs);
            round(n as usize, &mut arcs, BITS, generator, &control).unwrap();
            assert!(arcs.iter().all(|arc| arc.fraction == 0 || arc.fraction == ONE as u64));
            assert!(outflows(n as usize, &arcs).iter().zip(before).all(|(after, before)| (after - before).abs() < ONE));
        }
    }

    #[test]
    fn each_arc_goes_up_as_often_as_its_fraction_says() {
        let control = Control::default();
        let generator = &mut control.generator(1);
        let arcs = random_arcs(5, 12, generator);
        let mut sums = [0; 12];
        for _ in 0..10_000 {
            let mut drawn = arcs.clone();
            round(5, &mut drawn, BITS, generator, &control).unwrap();
            sums.iter_mut().zip(drawn).for_each(|(sum, arc)| *sum += arc.fraction);
        }
        for (sum, arc) in sums.into_iter().zip(arcs) {
            assert!((sum as f64 / 10_000.0 - arc.fraction as f64).abs() < 0.02 * ONE as f64);
        }
    }
}
