//! What the machine can spare.

/// The memory that checks may use by default. Tables grow by doubling, so it is under half of what is free.
pub fn spare_memory() -> usize {
    const IF_UNKNOWN: u64 = 4 << 30;
    let machine = sysinfo::System::new().ok().map(|mut machine| {
        machine.refresh_memory();
        machine
    });
    let free = machine.as_ref().map(sysinfo::System::available_memory).filter(|&free| free > 0).unwrap_or(IF_UNKNOWN);
    let container = machine
        .and_then(|machine| machine.cgroup_limits())
        .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    #[cfg(unix)]
    let process = [rlimit::Resource::DATA, rlimit::Resource::AS].map(|resource| resource.get_soft().ok());
    #[cfg(not(unix))]
    let process = [None];
    let least = process.into_iter().chain([container]).flatten().fold(free, u64::min);
    usize::try_from(least / 5 * 2).unwrap_or(usize::MAX / 4)
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
