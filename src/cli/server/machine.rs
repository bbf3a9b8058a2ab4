//! What this process may use of the machine, which inside a container is less than the machine has.

use std::{fs, path::Path};

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The cores, within the CPU quota and the affinity mask.
pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The default memory budget in bytes: most of a limit that is ours alone, or half of a machine that is shared.
pub(super) fn memory_budget() -> u64 {
    // A system that does not say is taken for a small one.
    let machine = installed_memory().unwrap_or(2 << 30);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = cgroup_limit(Path::new("/sys/fs/cgroup"), &membership).into_iter().chain(process_limit()).min();
    limit.filter(|limit| *limit < machine).map_or(machine / 2, |limit| limit / 4 * 3)
}

fn installed_memory() -> Option<u64> {
    let wanted = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    Some(System::new_with_specifics(wanted).ok()?.total_memory()).filter(|bytes| *bytes > 0)
}

/// The least limit on this process's control group and those above it, in version 2 or 1 of the interface.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let groups = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    groups.min()
}

/// `ulimit -v` and `-d`. Stacks and the allocator's reserves count against them too, so only a part is ours.
#[cfg(target_os = "linux")]
fn process_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data]
        .into_iter()
        .filter_map(|resource| getrlimit(resource).current)
        .min()
        .map(|limit| limit / 4 * 3)
}

#[cfg(not(target_os = "linux"))]
fn process_limit() -> Option<u64> {
    None
}

/// Raises the limit on open files, whose usual default allows only a thousand connections.
pub(super) fn allow_many_connections() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_system_is_asked_for_its_memory() {
        let bytes = installed_memory().unwrap();
        if let Ok(meminfo) = fs::read_to_string("/proc/meminfo") {
            assert_eq!(meminfo.split_whitespace().nth(1), Some(&*(bytes >> 10).to_string()));
        }
    }

    #[test]
    fn the_least_limit_up_the_tree_counts_in_both_versions() {
        let root = tempfile::tempdir().unwrap();
        let limits =
            [("pod/app/memory.max", "max"), ("pod/memory.max", "500\n"), ("memory/memory.limit_in_bytes", "700")];
        for (file, limit) in limits {
            let file = root.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/pod/app\n"), Some(500));
        assert_eq!(cgroup_limit(root.path(), "3:cpu:/x\n2:memory:/docker/unmounted\n"), Some(700));
        assert_eq!(cgroup_limit(root.path(), "0::/\n"), None);
    }
}
