//! Passes over all arcs that can be stopped.

use std::ops::Range;

use super::control::Control;
use crate::Result;

/// A pass looks for a stop after each block of this many.
pub const BLOCK: usize = 1 << 16;

/// `0..size` in blocks, with a look for a stop before each but the first.
#[inline]
pub fn blocks<'a>(size: usize, control: &'a Control) -> impl Iterator<Item = Result<Range<usize>>> + 'a {
    (0..size).step_by(BLOCK).map(move |start| {
        if start > 0 {
            control.check()?;
        }
        Ok(start..size.min(start + BLOCK))
    })
}

/// Calls `work` on each of the [`blocks`].
#[inline(always)]
pub fn in_blocks(size: usize, control: &Control, mut work: impl FnMut(Range<usize>)) -> Result<()> {
    for block in blocks(size, control) {
        work(block?);
    }
    Ok(())
}

/// [`in_blocks`] for a range that need not start at zero.
#[inline(always)]
pub fn in_blocks_of(range: Range<usize>, control: &Control, mut work: impl FnMut(Range<usize>)) -> Result<()> {
    in_blocks(range.len(), control, |block| work(range.start + block.start..range.start + block.end))
}
