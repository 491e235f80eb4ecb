//! Threads from rayon's current pool, or plain loops without the `parallel` feature.
//!
//! Callers cut their work into pieces that do not depend on the number of threads, and say how
//! much work there is, so that small jobs never start a pool.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// The number of threads. Asking starts the global pool, if there is no other.
pub(crate) fn count() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    return 1;
}

/// Whether `cost`, in cells read, repays waking other threads.
pub(crate) fn pay_off(cost: usize) -> bool {
    cost >= 1 << 18 && count() > 1
}

/// Applies `work` to each item, and returns the results in order.
pub(crate) fn map<I: Send, R: Send>(
    items: impl IntoIterator<Item = I>,
    cost: usize,
    work: impl Fn(I) -> R + Send + Sync,
) -> Vec<R> {
    if pay_off(cost) {
        #[cfg(feature = "parallel")]
        return Vec::from_iter(items).into_par_iter().map(work).collect();
    }
    items.into_iter().map(work).collect()
}

/// Appends `count` copies of `value`. Most of that time goes to the kernel, for fresh pages.
pub(crate) fn extend<T: Copy + Send>(items: &mut Vec<T>, count: usize, value: T) {
    if pay_off(count / 8) {
        #[cfg(feature = "parallel")]
        return items.par_extend(rayon::iter::repeat_n(value, count));
    }
    items.resize(items.len() + count, value);
}

/// Does `work`, of the given `cost`, while this thread does `meanwhile`.
pub(crate) fn alongside<A: Send, B>(
    cost: usize,
    work: impl FnOnce() -> A + Send,
    meanwhile: impl FnOnce() -> B,
) -> (A, B) {
    if pay_off(cost) {
        #[cfg(feature = "parallel")]
        {
            let mut result = None;
            let other = rayon::in_place_scope(|scope| {
                scope.spawn(|_| result = Some(work()));
                meanwhile()
            });
            return (result.expect("a scope ends after its jobs"), other);
        }
    }
    (work(), meanwhile())
}
