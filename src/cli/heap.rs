//! Tunes glibc's allocator for one check. It changes only how fast memory is had.
//!
//! The first touch of each 4 KiB page is a fault, which takes some microseconds, above all in a virtual
//! machine. That is a third of the time for a model of a megabyte. One huge page stands for 512 of them.

/// All threads then share one heap, which suits a search, but not many files that are parsed at once.
///
/// Clearing a huge page takes a quarter of a millisecond, so a spare thread asks for the `expected` bytes in advance.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn use_huge_pages(expected: usize) {
    use crate::base::threads;

    const HUGE_PAGE: usize = 2 << 20;
    const REGION: usize = 12 * HUGE_PAGE;
    // Larger blocks are mapped on their own, so that they grow without a copy and are given back when freed.
    const LARGEST_IN_HEAP: usize = HUGE_PAGE;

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
        let second_page = region.as_ptr().addr() + unaligned + HUGE_PAGE;
        // What lies before the first huge page stays taken, so that the next allocations come from the rest.
        region.shrink_to(unaligned);
        std::mem::forget(region);
        let more = expected.min(REGION / 2) / HUGE_PAGE * HUGE_PAGE;
        if more > 0 {
            // SAFETY: this advice changes no content either, and fails where nothing is mapped.
            threads::spawn(move || unsafe { libc::madvise(second_page as *mut _, more, libc::MADV_POPULATE_WRITE) });
        }
    }
    set(libc::M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn use_huge_pages(_expected: usize) {}
