//! What an editor draws beside a completion or an entry of the outline.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Icon {
    Keyword,
    Automaton,
    Instance,
    LoopOrBranch,
    /// A state, or a value of an enumeration.
    Value,
    Event,
    Variable,
    Constant,
    Function,
    Type,
    Intruder,
}
