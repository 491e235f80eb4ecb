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
