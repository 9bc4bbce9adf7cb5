//! What the statements said, with loops written out, before anything is judged.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::scope::ScopeId;
use super::table::{Table, stem};
use super::warnings::SwitchedOff;
use crate::formats::Flag;
use crate::model::{Clause, Domain, EventId, Rule, StateId, Transition, Type, VariableId};
use crate::source::Span;
use crate::syntax::{self, Declared, Expression, List, NameRange};

#[derive(Default)]
pub struct Program {
    /// The top level, then each block.
    pub drafts: Vec<Draft>,
    pub definitions: Vec<AutomatonDefinition>,
    pub modules: Vec<ForeignModule>,
    /// The constants of other tools' files that `--const` reaches.
    pub module_constants: Vec<String>,
    pub intruders: Vec<IntruderDraft>,
    pub checks: Vec<CheckDraft>,
    pub options: CommandLine,
    pub damage: Damage,
}

/// What the command line adds.
#[derive(Default)]
pub struct CommandLine {
    pub constants: Vec<Rc<syntax::Definition>>,
    pub secret: Option<(Rc<syntax::Secret>, Span)>,
    pub of: Option<Named>,
    pub against: Option<Named>,
    pub hide: List,
    pub keeping: Option<Rc<Expression>>,
}

/// A name with its indices evaluated.
#[derive(Clone)]
pub struct Named {
    pub text: String,
    pub span: Span,
}

/// The top level or one block. Its event ids are its own, since in a template some are parameters.
#[derive(Default)]
pub struct Draft {
    pub is_monitor: bool,
    pub states: Table<StateId>,
    /// Whether it has a statement that an automaton without states can be made of.
    pub may_lack_states: bool,
    pub events: Table<EventId>,
    /// The number of the template's parameters, which are its first events.
    pub parameters: usize,
    /// The parameters in an `events` statement, which it knows even without a transition on them.
    pub listed_parameters: Vec<EventId>,
    /// Those of statements that have nothing to evaluate.
    pub transitions: Vec<Transition>,
    /// For each transition, where its event is written.
    pub written: Vec<Span>,
    pub initial: Vec<(StateId, Span)>,
    pub observable: Vec<(EventId, Span)>,
    pub unobservable: Vec<(EventId, Span)>,
    /// The ids count from the block's first variable.
    pub variable_names: Table<VariableId>,
    pub variables: Vec<VariableDraft>,
    pub deferred: Vec<(Deferred, ScopeId)>,
    pub secrets: Vec<SecretDraft>,
    /// The conditions of `marked`.
    pub marked: Vec<(Rc<Expression>, ScopeId)>,
    /// The states that those name, with ranges spelled out.
    pub secret_size: u64,
    pub foreign: ForeignFacts,
    pub switched_off: SwitchedOff,
}

/// A statement that can be read only when every name is declared, and once for each instance.
pub enum Deferred {
    Transitions(Rc<syntax::Transitions>),
    List(Declared, Box<List>),
    Initially(Rc<Expression>),
    Prior(Rc<Expression>),
}

#[derive(Clone, Copy)]
pub struct VariableDraft {
    pub domain: Domain,
    pub initial: Option<i64>,
}

pub struct SecretDraft {
    pub name: Option<Named>,
    pub secret: Rc<syntax::Secret>,
    pub scope: ScopeId,
}

/// What files of other tools said in a scope. The scope's own statements take precedence.
#[derive(Default)]
pub struct ForeignFacts {
    pub is_present: bool,
    pub initial: Vec<(StateId, Span)>,
    pub secret: Vec<(StateId, Span)>,
    /// Whether its tool has marked states at all. If so, an automaton that marks none is never marked.
    pub has_marking: bool,
    pub marked: Vec<(StateId, Span)>,
    /// The transitions that have a probability. They are not among the draft's.
    pub weighted: Vec<(Transition, f64, Span)>,
    /// The probability of each initial state, if the file gives any.
    pub prior: Vec<(StateId, f64, Span)>,
    pub flags: Vec<(EventId, Flag)>,
    pub controllable: Vec<(EventId, bool)>,
    /// With the position of their module, whose ids their expressions have.
    pub rules: Option<(usize, Vec<Rule>)>,
}

/// A file of another tool that has variables or guards, and what its own ids stand for.
pub struct ForeignModule {
    pub automata: Vec<String>,
    pub variables: Vec<VariableId>,
    pub types: Vec<Type>,
    pub initially: Vec<Clause>,
    pub marked: Vec<Clause>,
}

pub struct AutomatonDefinition {
    pub name: String,
    pub span: Span,
    pub body: AutomatonBody,
}

pub enum AutomatonBody {
    Block {
        draft: usize,
    },
    /// The arguments are events of the top level's draft.
    Instance {
        template: Named,
        arguments: Vec<EventId>,
        /// The word `monitor`, if the statement starts with that.
        monitor: Option<Span>,
        span: Span,
    },
}

pub struct IntruderDraft {
    pub name: String,
    pub intruder: Rc<syntax::Intruder>,
    pub scope: ScopeId,
}

pub struct CheckDraft {
    pub check: Rc<syntax::Check>,
    pub scope: ScopeId,
    pub span: Span,
    pub is_argument: bool,
}

impl Draft {
    /// Puts the members of each family of states in the place of its name, and says how many
    /// transitions that makes. If they would be more than `most`, it makes none.
    pub fn spell_out_state_families(&mut self, most: u64) -> u64 {
        let Some(replacements) = self.states.replace_families() else { return 0 };
        let members = |state: StateId| &replacements[state.index()];
        for list in [&mut self.initial, &mut self.foreign.initial, &mut self.foreign.secret, &mut self.foreign.marked] {
            *list = list.iter().flat_map(|&(old, span)| members(old).iter().map(move |&new| (new, span))).collect();
        }
        // Another tool's file declares all its states, so each stands for itself.
        for (Transition { source, target, .. }, ..) in &mut self.foreign.weighted {
            (*source, *target) = (members(*source)[0], members(*target)[0]);
        }
        for (state, ..) in &mut self.foreign.prior {
            *state = members(*state)[0];
        }
        let (transitions, written) = (std::mem::take(&mut self.transitions), std::mem::take(&mut self.written));
        let size = |old: &Transition| (members(old.source).len() * members(old.target).len()) as u64;
        let total = transitions.iter().map(size).fold(0, u64::saturating_add);
        if total > most {
            return total;
        }
        for (Transition { source, event, target }, span) in transitions.into_iter().zip(written) {
            for &source in members(source) {
                self.transitions.extend(members(target).iter().map(|&target| Transition { source, event, target }));
            }
            self.written.resize(self.transitions.len(), span);
        }
        total
    }

    pub fn is_stateless(&self) -> bool {
        self.may_lack_states && self.states.names.is_empty()
    }

    /// The position of the template's parameter of this name.
    pub fn parameter(&self, name: &str) -> Option<usize> {
        self.events.names.get(name).map(EventId::index).filter(|&position| position < self.parameters)
    }
}

/// What text that could not be read might have said. Nothing is reported as missing that it may
/// have supplied, so that one slip gives one error.
#[derive(Default)]
pub struct Damage {
    pub names: FxHashSet<String>,
    pub ranges: Vec<NameRange>,
    pub is_present: bool,
    pub hides_anything: bool,
    /// Whether that is for text that could not be read, and not only for a block that could not be written out.
    pub hides_text: bool,
}

impl Damage {
    pub fn garble(&mut self) {
        (self.is_present, self.hides_anything, self.hides_text) = (true, true, true);
    }

    pub fn skip_block(&mut self) {
        (self.is_present, self.hides_anything) = (true, true);
    }

    /// Notes a name whose declaration failed.
    pub fn add(&mut self, name: &str) {
        self.is_present = true;
        self.names.insert(name.into());
    }

    pub fn may_declare(&self, name: &str) -> bool {
        self.hides_anything
            || self.names.contains(name)
            || self.names.contains(stem(name))
            || self.ranges.iter().any(|range| range.contains(name))
    }
}
