//! Huge pages for large triangles. This is the library's only `unsafe` code.
//!
//! A column of a triangle lies on a different 4 KiB page at every cell, so reading one misses the
//! TLB as well as the cache.

/// Asks the kernel to back the capacity of `buffer` with huge pages. It is free to decline.
#[cfg(all(target_os = "linux", not(miri)))]
#[allow(unsafe_code)]
pub(crate) fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let bytes = (buffer.capacity() * size_of::<T>()).saturating_sub(skipped);
    let bytes = bytes - bytes % HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside the allocation of `buffer`, which is borrowed exclusively,
        // and MADV_HUGEPAGE changes neither the contents nor the validity of memory.
        unsafe { libc::madvise(start.add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
pub(crate) fn prefer_huge_pages<T>(_buffer: &mut Vec<T>) {}
