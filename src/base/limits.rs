//! How large an input may be. Each limit is tested before the memory for it is spent.

/// Bytes in one file.
pub const FILE_BYTES: u64 = 512 << 20;

/// Names in one range, and states or events in one automaton.
pub const NAMES: u64 = 10_000_000;

/// Transitions in one model. The names that all its ranges spell out count against it too.
pub const TRANSITIONS: u64 = 50_000_000;

/// Brackets or blocks open at once, and elements open at once in XML.
pub const NESTING: usize = 200;

/// Statements, variables and operators that loops and functions are written out to.
pub const WRITTEN_OUT: u64 = 4_000_000;

/// Bindings tried and operands read while they are written out.
pub const EVALUATION_STEPS: u64 = 30_000_000;

/// Operators one within another, once functions are written out.
pub const EXPRESSION_DEPTH: usize = 620;

/// Indices of one name.
pub const INDICES: usize = 32;

/// Values of one variable.
pub const DOMAIN: u64 = 1 << 32;

/// Files in one chain of imports.
pub const IMPORT_DEPTH: usize = 64;

/// Steps in writing out the loops, aliases and instances of a Supremica module, beyond one for each byte of its files.
pub const MODULE_STEPS: u64 = 2_000_000;

/// What to do about a model that is past a limit on its size.
pub const ADVICE: &str = "describe a model this large as a product of small automata";
