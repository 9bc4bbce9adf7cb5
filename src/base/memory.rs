//! The only door to the machine's memory: how much of it can be spared.

use std::fs;
use std::path::Path;

/// The memory that checks may use by default. Tables grow by doubling, so it is under half of what is free.
pub fn spare_memory() -> usize {
    const IF_UNKNOWN: u64 = 4 << 30;
    let mut least = IF_UNKNOWN;
    if let Ok(mut machine) = sysinfo::System::new() {
        machine.refresh_memory();
        if machine.available_memory() > 0 {
            least = machine.available_memory();
        }
    }
    if let Ok(groups) = fs::read_to_string("/proc/self/cgroup")
        && let Some(room) = room_in_control_groups(&groups, Path::new("/sys/fs/cgroup"))
    {
        least = least.min(room);
    }
    #[cfg(unix)]
    for resource in [rlimit::Resource::DATA, rlimit::Resource::AS] {
        least = least.min(resource.get_soft().unwrap_or(u64::MAX));
    }
    usize::try_from(least / 5 * 2).unwrap_or(usize::MAX / 4)
}

/// Where a version of Linux's control groups keeps its figures.
struct Layout {
    folder: &'static str,
    limits: &'static [&'static str],
    /// The line of `memory.stat` that counts what cannot be given back, as cached files can.
    held: &'static str,
}

const VERSION_1: Layout = Layout { folder: "memory", limits: &["memory.limit_in_bytes"], held: "total_rss " };
const VERSION_2: Layout = Layout { folder: "", limits: &["memory.max", "memory.high"], held: "anon " };

/// The least room under any limit of the process's groups or their ancestors. `groups` has lines
/// such as `4:memory:/slurm/job_7` (version 1) and `0::/user.slice/run.scope` (version 2).
///
/// A missing folder or file is passed over: a container sees only its own group, as the root, and
/// a group may leave memory to its parent. That last case is why `sysinfo` does not serve here.
fn room_in_control_groups(groups: &str, mount: &Path) -> Option<u64> {
    let mut rooms = Vec::new();
    for line in groups.lines() {
        let (layout, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (VERSION_2, group),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => (VERSION_1, group),
            _ => continue,
        };
        for ancestor in Path::new(group.trim_start_matches('/')).ancestors() {
            rooms.extend(room_in(&mount.join(layout.folder).join(ancestor), &layout));
        }
    }
    rooms.into_iter().min()
}

fn room_in(group: &Path, layout: &Layout) -> Option<u64> {
    let read = |name: &str| fs::read_to_string(group.join(name)).unwrap_or_default();
    let limit = layout.limits.iter().filter_map(|name| read(name).trim().parse::<u64>().ok()).min()?;
    let held = read("memory.stat").lines().find_map(|line| line.strip_prefix(layout.held)?.parse().ok());
    Some(limit.saturating_sub(held.unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room_in_control_groups(groups, mount.path())
    }

    #[test]
    fn the_tightest_ancestor_counts_even_if_the_own_group_has_no_limit() {
        let files = [
            ("slice/memory.max", "9000\n"),
            ("slice/memory.stat", "file 500\nanon 8000\n"),
            ("slice/job/memory.max", "max\n"),
            ("slice/job/memory.high", "3000\n"),
            ("other/memory.max", "1\n"),
        ];
        assert_eq!(room("0::/slice/job/task\n", &files), Some(1000));
        assert_eq!(room("0::/slice/job/task\n", &files[2..]), Some(3000));
        assert_eq!(room("0::/\n", &files), None);
    }

    #[test]
    fn version_1_is_read_in_a_job_and_in_a_container() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/slurm/job:7\n0::/\n";
        let job = [
            ("memory/slurm/job:7/memory.limit_in_bytes", "4000\n"),
            ("memory/slurm/job:7/memory.stat", "rss 1\ntotal_rss 100\n"),
        ];
        assert_eq!(room(groups, &job), Some(3900));
        assert_eq!(room(groups, &[("memory/memory.limit_in_bytes", "2000\n")]), Some(2000));
    }
}
