//! Keeps glibc's allocator close to what the memory budget counts.

/// By default glibc gives threads arenas of their own, each of which takes 64 MiB of address space and keeps the
/// large arrays that were freed in it. Settings that an operator has made in the environment are left alone.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "eight clicks take 960 MiB of address space without this, and 130 MiB with two arenas")]
pub(super) fn tune(threads: usize) {
    let settings = [
        ("MALLOC_ARENA_MAX", libc::M_ARENA_MAX, threads as i32 + 1),
        ("MALLOC_MMAP_THRESHOLD_", libc::M_MMAP_THRESHOLD, 256 << 10),
        ("MALLOC_TRIM_THRESHOLD_", libc::M_TRIM_THRESHOLD, 16 << 20),
    ];
    for (_, parameter, value) in settings.into_iter().filter(|(name, ..)| std::env::var_os(name).is_none()) {
        // SAFETY: `mallopt` takes two integers and no pointer, and no other thread has been started yet.
        unsafe { libc::mallopt(parameter, value) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn tune(_threads: usize) {}
