//! Which of its declarations a name in an expression means. Lowering and the index of occurrences
//! both ask here, so an editor and the checker agree on it.
//!
//! Definitions, indices and variables hide each other from the inside out. A state stands beside
//! them: it wins over `true`, `false`, `deadlock` and an enumeration's names where a condition is
//! wanted, and is an error beside anything else that could be meant there.

/// What the place of an expression asks for, which decides whether a name is a state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Want {
    Value,
    /// A state wins over `true`, `false` and an enumeration's names.
    Truth,
    /// A whole condition or an operand of `!`, `&` or `|`, where numbers and ranges are states too.
    Condition,
    /// The same in a plain secret or `reachable`, where a comma means "or".
    Alternatives,
}

/// The declarations of one name that are in sight, states aside. `B` is a definition or an index,
/// and `V` a variable.
pub struct Candidates<B, V> {
    /// The innermost.
    pub bound: Option<B>,
    pub is_bound_in_block: bool,
    /// Of the enclosing automaton.
    pub own_variable: Option<V>,
    pub shared_variable: Option<V>,
}

pub enum Innermost<B, V> {
    Bound(B),
    Variable(V),
}

impl<B, V> Candidates<B, V> {
    pub fn innermost(self) -> Option<Innermost<B, V>> {
        match (self.bound, self.own_variable) {
            (_, Some(own)) if !self.is_bound_in_block => Some(Innermost::Variable(own)),
            (Some(bound), _) => Some(Innermost::Bound(bound)),
            (None, _) => self.shared_variable.map(Innermost::Variable),
        }
    }
}

/// What else the name of a state could mean.
#[derive(Clone, Copy)]
pub enum Rival {
    None,
    Number,
    /// A predefined word, or a name of an enumeration.
    Word,
    Declared,
}

impl Rival {
    pub fn yields_to_state(self, want: Want) -> bool {
        match self {
            Self::None => true,
            Self::Number => want >= Want::Condition,
            Self::Word => want >= Want::Truth,
            Self::Declared => false,
        }
    }
}
