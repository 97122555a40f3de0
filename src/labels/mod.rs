//! The caller's names for vertices, from a file or from Python: their numbers, and those that look alike.

mod lookalikes;
mod numbering;
mod texts;

pub use lookalikes::{Likeness, first_lookalikes};
#[cfg(feature = "python")]
pub use numbering::Label;
pub use numbering::{MAX_LABELS, Numbering};
pub use texts::{PackedTexts, TextNumbering};

use crate::Result;
use crate::base::control::{Control, reserve};

/// Puts integer labels, each with its number, in ascending order. Returns them, and for each number its label's place.
/// A label that has several numbers gets one place.
pub fn rank_integers(mut integers: Vec<(i64, u32)>, control: &Control) -> Result<(Vec<i64>, Vec<u32>)> {
    sort(&mut integers, control)?;
    let (mut labels, mut places) = (Vec::new(), Vec::new());
    reserve(&mut labels, integers.len())?;
    reserve(&mut places, integers.len())?;
    places.resize(integers.len(), 0);
    let mut pulse = control.pulse();
    for (label, number) in integers {
        pulse.add(1)?;
        if labels.last() != Some(&label) {
            labels.push(label);
        }
        places[number as usize] = labels.len() as u32 - 1;
    }
    Ok((labels, places))
}

/// Halves long runs at their median, so that a stop is noticed between the pieces.
fn sort(values: &mut [(i64, u32)], control: &Control) -> Result<()> {
    let mut pieces = vec![values];
    while let Some(piece) = pieces.pop() {
        control.check()?;
        if piece.len() <= 1 << 20 {
            piece.sort_unstable();
        } else {
            let (below, _, above) = piece.select_nth_unstable(piece.len() / 2);
            pieces.extend([below, above]);
        }
    }
    Ok(())
}
