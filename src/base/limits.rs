//! The sizes past which input is refused. `docs/input.md` lists them.

pub const FILE_BYTES: u64 = 256 << 20;
/// Parentheses inside one another; in an infix formula, also operators.
pub const NESTING: usize = 50_000;
/// Atoms in a goal, counted with repeats after quantifiers and `<->` are expanded.
pub const GOAL_ATOMS: usize = 5_000_000;
/// Distinct atoms under the temporal operators of one conjunct; each is a BDD variable.
pub const CONJUNCT_ATOMS: usize = 60_000;
/// The largest step number in `within` and the other timed constraints.
pub const STEP_BOUND: u32 = 100_000;
/// The `forall` variables around each effect of one action, summed over its effects.
pub const EFFECT_VARIABLES: usize = 1_000_000;
/// Ground atoms, actions and rules together.
pub const GROUND_SIZE: usize = 20_000_000;
/// Digits of a number, with the zeros that its exponent stands for.
pub const NUMBER_DIGITS: usize = 100;
/// Arithmetic operations inside one another.
pub const QUANTITY_NESTING: usize = 500;
/// Outcomes of one action, after its `oneof`s are multiplied out.
pub const OUTCOMES: usize = 1_024;
/// Bits of the numerator or denominator of a value that actions compute.
pub const VALUE_BITS: u64 = 32_768;
/// Ways to read one plan that are tried, where actions share a name.
pub const READINGS: usize = 10_000;
/// Bytes of one request to `follow`.
pub const LINE_BYTES: usize = 16 << 20;
