//! What every layer needs: source text, errors, limits and the control of a run.

pub mod bits;
pub mod control;
mod decode;
pub mod error;
pub mod files;
pub mod ids;
pub mod limits;
pub mod lists;
#[cfg(test)]
pub mod probe;
pub mod source;
pub mod suggest;
pub mod work;

/// Runs `body` with room on the stack. Every recursion over user input goes through here.
#[inline]
pub fn deep<R>(body: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, body)
}
