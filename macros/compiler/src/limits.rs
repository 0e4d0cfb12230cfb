//! The limits on a model. `docs/limits.md` states them.

/// Brackets, signs, powers and blocks inside one another.
pub const NESTING: usize = 500;
/// Operations on top of one another, once `let` and `fn` are substituted.
pub const DEPTH: u32 = 2_000;
/// Operations, once loops and functions are unrolled.
pub const UNROLLED: u64 = 10_000_000;
/// Operations of all constraints, where each counts again the parts that it shares with others.
pub const WRITTEN_OUT: u64 = 100_000_000;
/// Variables, or values of params.
pub const VARIABLES: usize = 200_000;
/// Names that are declared inside blocks or a function, and in scope at once.
pub const LOCALS: usize = 1_000;
/// Quantifiers, `if`s, `&&` and `||` inside one another, in a constraint that has a quantifier. The runtime goes
/// through them by recursion.
pub const FORMULA_DEPTH: usize = 64;
/// The bound variables of one such constraint.
pub const BOUND_VARIABLES: usize = 1_000;
/// The rows of a matrix in `abscissa`, whose time grows with their cube.
pub const ABSCISSA_ROWS: usize = 100;
/// The size of a whole exponent.
pub const EXPONENT: i64 = 100_000;
/// The bits of an exact constant's numerator or denominator: about 4,900 digits.
pub const CONSTANT_BITS: u64 = 16_384;
/// The bytes of a model file.
pub const FILE_BYTES: u64 = 64 << 20;
/// The names, numbers and signs of a text and of the files that it includes. Reading them takes memory before any
/// operation is counted. A usual text has three for two operations, so it meets that limit first.
pub const TOKENS: u64 = 15_000_000;
/// Errors for one model, and warnings. More would only hide the first.
pub const MESSAGES: usize = 50;
/// The compiler's stack, which is reserved and mostly never touched.
pub const STACK_BYTES: usize = 256 << 20;
