//! Allocations that grow with the input, and so must fail as errors.

use crate::{Error, Result};

/// Makes room for `more` items, which are part of `what`. Spare room is taken only if it can be
/// had.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize, what: &'static str) -> Result<()> {
    items.try_reserve(more).or_else(|_| items.try_reserve_exact(more)).map_err(|_| {
        let bytes = (items.len() as u128 + more as u128) * size_of::<T>() as u128;
        Error::AllocationFailed { what, bytes }
    })
}

/// As [`reserve`], with little room to spare. It is for the many rows that grow side by side.
pub(crate) fn reserve_closely<T>(
    items: &mut Vec<T>,
    more: usize,
    what: &'static str,
) -> Result<()> {
    let has_room = items.capacity() - items.len() >= more;
    match has_room || items.try_reserve_exact(more.max(items.len() / 8)).is_ok() {
        true => Ok(()),
        false => reserve(items, more, what),
    }
}

/// `count` copies of `value`.
pub(crate) fn filled<T: Clone>(count: usize, value: T, what: &'static str) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count, what)?;
    items.resize(count, value);
    Ok(items)
}

/// As [`reserve`], for text.
pub(crate) fn reserve_text(text: &mut String, more: usize) -> Result<()> {
    let bytes = text.len() as u128 + more as u128;
    (text.try_reserve(more).or_else(|_| text.try_reserve_exact(more)))
        .map_err(|_| Error::AllocationFailed { what: "the text", bytes })
}

/// Fails unless so many `f64` can be had for `taxa`. It is for a table of many small rows, of which
/// any might be the one too many.
pub(crate) fn require_room(taxa: usize, values: usize) -> Result<()> {
    let mut room = Vec::<f64>::new();
    let reserved = room.try_reserve_exact(values);
    // An allocation that nothing uses could be optimised away.
    std::hint::black_box(room);
    reserved.map_err(|_| Error::OutOfMemory { taxa, bytes: 8 * values as u128 })
}
