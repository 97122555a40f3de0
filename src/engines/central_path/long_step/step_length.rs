//! How far a step may go: equation (14) of the parent module.
//!
//! Among a million variables a few always meet their bounds early, and would hold back all the rest. So the length may
//! let them overshoot, within a budget. The step then stops each of them short of its bound (16), and the next step
//! repairs the small infeasibility that this makes.

/// The histogram's classes: eight for each doubling of the speed, from 1 up.
const CLASSES: usize = 256;
/// Shifting an `f64` by this leaves its exponent and the top three bits of its mantissa.
const CLASS_SHIFT: u32 = 49;

/// A histogram of the speeds above 1. A variable of speed `v` meets its bound at step length `1/v`, so slower ones
/// never limit a step.
#[derive(Clone)]
pub struct Speeds {
    counts: [u32; CLASSES],
    fastest: f64,
}

impl Default for Speeds {
    fn default() -> Self {
        Self { counts: [0; CLASSES], fastest: 0.0 }
    }
}

impl Speeds {
    #[inline(always)]
    pub fn count(&mut self, speeds: &[f64]) {
        for group in speeds.chunks(8) {
            if group.iter().fold(false, |any, &speed| any | (speed > 1.0)) {
                for &speed in group.iter().filter(|&&speed| speed > 1.0) {
                    self.counts[(((speed.to_bits() - 1f64.to_bits()) >> CLASS_SHIFT) as usize).min(CLASSES - 1)] += 1;
                    self.fastest = self.fastest.max(speed);
                }
            }
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.counts.iter_mut().zip(other.counts).for_each(|(count, more)| *count += more);
        self.fastest = self.fastest.max(other.fastest);
        self
    }

    /// The longest step, up to 1, for which the squares of the overshoots sum to at most `allowed`.
    /// A variable's overshoot is how far it would pass its bound, over its distance from that bound.
    pub fn longest_step(&self, allowed: f64) -> f64 {
        let speed =
            |class: usize| f64::from_bits(1f64.to_bits() + ((class as u64 + 1) << CLASS_SHIFT)).min(self.fastest);
        let overshoot = |step: f64| -> f64 {
            let classes = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
            classes.map(|(class, &count)| f64::from(count) * (step * speed(class) - 1.0).max(0.0).powi(2)).sum()
        };
        if overshoot(1.0) <= allowed {
            return 1.0;
        }
        let (mut safe, mut too_long) = (1.0 / self.fastest, ((1.0 + allowed.sqrt()) / self.fastest).min(1.0));
        for _ in 0..10 {
            let middle = (safe * too_long).sqrt();
            *if overshoot(middle) <= allowed { &mut safe } else { &mut too_long } = middle;
        }
        safe
    }
}
