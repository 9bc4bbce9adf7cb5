//! Tunes glibc's allocator for a process that checks one file. It changes only how fast memory is had.
//!
//! The first touch of each 4 KiB page is a fault, which takes some microseconds, above all in a virtual
//! machine. One huge page stands for 512 of them.

/// All threads then share one heap, which suits a search, but not many files that are parsed at once.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn use_huge_pages() {
    const HUGE_PAGE: usize = 2 << 20;
    const REGION: usize = 12 * HUGE_PAGE;

    let set = |option, value: usize| {
        // SAFETY: this only sets a number, under the allocator's own lock.
        unsafe { libc::mallopt(option, value as libc::c_int) };
    };
    set(libc::M_ARENA_MAX, 1);
    set(libc::M_TRIM_THRESHOLD, 2 * REGION);
    set(libc::M_MMAP_THRESHOLD, REGION + HUGE_PAGE);
    // Asking for the region makes the heap grow by it. No page of it is touched.
    let mut region = Vec::<u8>::new();
    if region.try_reserve_exact(REGION).is_ok() {
        let unaligned = region.as_ptr().align_offset(HUGE_PAGE);
        // SAFETY: the range lies within the vector, and this advice leaves its content alone.
        unsafe { libc::madvise(region.as_mut_ptr().add(unaligned).cast(), REGION - HUGE_PAGE, libc::MADV_HUGEPAGE) };
        // What lies before the first huge page stays taken, so that the next allocations come from the rest.
        region.shrink_to(unaligned);
        std::mem::forget(region);
    }
    // Larger blocks are mapped on their own, so that they grow without a copy and are given back when freed.
    set(libc::M_MMAP_THRESHOLD, HUGE_PAGE);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn use_huge_pages() {}
