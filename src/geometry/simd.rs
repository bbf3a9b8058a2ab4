//! The choice of vector instructions at run time.

/// Adding this to a small number rounds it to a whole one, which is then in the low bits. A cast would test
/// its range first, which keeps a loop from being vectorised.
pub(crate) const ROUNDER: f32 = (3 << 22) as f32;

/// Runs `kernel` compiled for the [`middling`] instructions.
///
/// The closure, and all that it calls, must be `#[inline(always)]` to be compiled that way. Rust never fuses or
/// reorders floating-point operations, so the result is the same on every CPU.
#[inline(always)]
pub(crate) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    middling().dispatch(kernel)
}

/// The best instructions that this CPU has, of up to 256 bits. Wider ones leave short loops to their scalar ends.
#[inline(always)]
pub(crate) fn middling() -> pulp::Arch {
    match pulp::Arch::new() {
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V4(widest) => pulp::Arch::V3(*widest),
        arch => arch,
    }
}

/// Starts to bring an item into the processor's cache, if there is one at that index, and does not wait for it.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}
