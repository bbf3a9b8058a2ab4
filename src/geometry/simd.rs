//! The choice of vector instructions at run time.

/// Adding this to a small number rounds it to a whole one, which is then in the low bits. A cast would test
/// its range first, which keeps a loop from being vectorised.
pub(crate) const ROUNDER: f32 = (3 << 22) as f32;

/// Runs `kernel` compiled for the best instructions that this CPU has.
///
/// The closure, and all that it calls, must be `#[inline(always)]` to be compiled that way. Rust never fuses or
/// reorders floating-point operations, so the result is the same on every CPU.
#[inline(always)]
pub(crate) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(kernel)
}
