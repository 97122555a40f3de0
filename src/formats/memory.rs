//! Allocations whose size a file decides. They fail with an error where `Vec` would abort.

pub(super) use crate::base::control::reserve;
use crate::numbers::Numbers;
use crate::{Error, Result};

#[inline]
pub(super) fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    reserve(values, 1)?;
    values.push(value);
    Ok(())
}

pub(super) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(&mut values, items.len())?;
    values.extend(items);
    Ok(values)
}

pub(super) fn filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>> {
    collect(std::iter::repeat_n(value, count))
}

pub(super) fn copy(column: &Numbers) -> Result<Numbers> {
    Ok(match column {
        Numbers::Ints(values) => Numbers::Ints(collect(values.iter().copied())?),
        Numbers::Floats(values) => Numbers::Floats(collect(values.iter().copied())?),
    })
}

pub(super) fn string(text: &str) -> Result<String> {
    let mut copy = String::new();
    copy.try_reserve_exact(text.len()).map_err(|_| Error::OutOfMemory(text.len()))?;
    copy.push_str(text);
    Ok(copy)
}
