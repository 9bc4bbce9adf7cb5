//! References to variables and states, whose indices may read variables.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::context::{Evaluator, Failed, Outcome, Sought};
use super::indexing::Resolved;
use super::want::Want;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::occurrences::Usage;
use crate::lower::parts::{Member, Parts};
use crate::lower::pattern::{Match, Pattern};
use crate::lower::scope::{ScopeId, TOP_LEVEL};
use crate::lower::table::Table;
use crate::lower::term::Typed;
use crate::model::{AutomatonId, Expr, Indices, Lookup, Origin, StateId, Type, VariableId};
use crate::source::Span;
use crate::syntax::{Expression, ExpressionKind, IndexedName, Item};

/// The variables of the top level or of one automaton.
#[derive(Clone, Copy)]
pub struct Variables<'a> {
    pub names: &'a Table<VariableId>,
    pub draft: usize,
    first: usize,
}

impl<'a> Variables<'a> {
    pub fn shared(parts: Parts<'a>) -> Self {
        Self { names: &parts.drafts[TOP_LEVEL].variable_names, draft: TOP_LEVEL, first: 0 }
    }

    pub fn of(parts: Parts<'a>, member: AutomatonId) -> Self {
        let &Member { draft, first_variable, .. } = parts.members.get(member);
        Self { names: &parts.drafts[draft].variable_names, draft, first: first_variable }
    }

    pub fn id(self, local: VariableId) -> VariableId {
        VariableId::new(self.first + local.index())
    }
}

/// For each combination of the indices that read variables, what a reference then is.
type Entries = BTreeMap<Indices, Typed>;

impl<'a> Evaluator<'a> {
    pub fn variable(&mut self, variables: Variables, name: &IndexedName, scope: ScopeId) -> Outcome<Typed> {
        self.note_use(name.name, Resolved::Variable(variables.draft));
        let pattern = self.pattern(name, scope)?;
        let found = self.require_matches(&pattern, variables.names, Sought::Operand(Want::Value), scope)?;
        let entries = self.variable_entries(variables, &pattern, found)?;
        self.select(entries, &[&pattern], scope, name.span)
    }

    pub fn state_test(&mut self, automaton: AutomatonId, name: &IndexedName, scope: ScopeId) -> Outcome<Typed> {
        let parts = self.parts.expect("states are read after they are declared");
        let draft = parts.members.get(automaton).draft;
        self.note_use(name.name, Resolved::State(draft));
        // The secret of a large flat model is a long list of these.
        if name.indices.is_empty()
            && let Some(state) = parts.drafts[draft].states.get(&self.text(name.name))
        {
            return Ok(Typed::leaf(Expr::at(automaton, state), Type::Bool));
        }
        let pattern = self.pattern(name, scope)?;
        let found = self.require_matches(&pattern, &parts.drafts[draft].states, Sought::State(draft), scope)?;
        self.select(state_entries(automaton, &pattern, found), &[&pattern], scope, name.span)
    }

    /// `Automaton.name`.
    pub fn member_of(&mut self, owner: &IndexedName, name: &IndexedName, scope: ScopeId) -> Outcome<Typed> {
        let span = owner.span.to(name.span);
        let (parts, owners, automata) =
            self.automata(owner, scope).inspect_err(|_| self.note_unknown_member(owner.name, name, scope))?;
        self.require_one_automaton(&owners, &automata)?;
        let (pattern, mut entries) = (self.pattern(name, scope)?, Entries::new());
        for automaton in &automata {
            let variables = Variables::of(parts, automaton.id);
            let states = self.matches(&pattern, &parts.draft_of(automaton.id).states)?;
            let own = match (states, self.matches(&pattern, variables.names)?) {
                (Some(_), Some(_)) => return Err(self.ambiguous(span, None)),
                (Some(states), None) => {
                    self.note_use(name.name, Resolved::State(variables.draft));
                    state_entries(automaton.id, &pattern, states)
                }
                (None, Some(found)) => {
                    self.note_use(name.name, Resolved::Variable(variables.draft));
                    self.variable_entries(variables, &pattern, found)?
                }
                (None, None) => continue,
            };
            for (values, entry) in own {
                entries.insert(automaton.values.iter().chain(&values).copied().collect(), entry);
            }
        }
        if let Some(automaton) = automata.first().filter(|_| entries.is_empty()) {
            self.note_use(name.name, Resolved::State(self.draft_of(automaton.id)));
            let sought = Sought::Member(self.draft_of(automaton.id));
            return Err(self.unknown(pattern.text(&self.context.enumerations), name.span, sought, scope));
        }
        self.select(entries, &[&owners, &pattern], scope, span)
    }

    /// `q1..q9` or `Automaton.q1..q9`.
    pub fn range_of_states(
        &mut self,
        low: &Expression,
        high: &Expression,
        scope: ScopeId,
        usage: Usage,
        span: Span,
    ) -> Outcome<Typed> {
        let (owner, first) = match &low.kind {
            ExpressionKind::Member(names) if names[1].indices.is_empty() => (Some(&names[0]), Some(names[1].name)),
            _ => (None, low.bare_name()),
        };
        let (Some(first), Some(last), Some(_)) = (first, high.bare_name(), self.parts) else {
            self.skip([low, high], scope, Want::Value);
            let message = format!("{} is neither a condition nor a range of states", self.quote(span));
            let help = "write a range of states as `q1..q9` or `s[1..N]`, and bounds as `1 <= n & n <= 9`";
            return Err(self.report(Diagnostic::new(Code::BadRange, span, message).help(help)));
        };
        let item = Item::Range(first, last);
        let Some(owner) = owner else {
            return match self.home(scope) {
                Some(home) => Ok(within(home, self.states(&item, home, scope, usage)?)),
                None => {
                    self.note_undeclared(&item, scope, Want::Condition, usage);
                    Err(self.unknown(self.text(first).into(), span, Sought::Operand(Want::Condition), scope))
                }
            };
        };
        let (_, owners, automata) = self.automata(owner, scope)?;
        self.require_one_automaton(&owners, &automata)?;
        let mut entries = Entries::new();
        for automaton in automata {
            entries
                .insert(automaton.values, within(automaton.id, self.states(&item, automaton.id, scope, Usage::Alone)?));
        }
        self.select(entries, &[&owners], scope, span)
    }

    fn require_one_automaton(&mut self, pattern: &Pattern, automata: &[Match<AutomatonId>]) -> Outcome<()> {
        if !pattern.has_domain() && automata.iter().all(|automaton| automaton.is_whole) || self.is_indexing() {
            return Ok(());
        }
        Err(self.several(pattern.span, "automata"))
    }

    fn variable_entries(
        &mut self,
        variables: Variables,
        pattern: &Pattern,
        found: Vec<Match<VariableId>>,
    ) -> Outcome<Entries> {
        if pattern.has_domain() || !found.iter().all(|variable| variable.is_whole) {
            return Err(self.several(pattern.span, "variables"));
        }
        Ok(found.into_iter().map(|variable| (variable.values, self.read(variables.id(variable.id)))).collect())
    }

    pub fn read(&self, variable: VariableId) -> Typed {
        let parts = self.parts.expect("variables are read after they are declared");
        Typed::leaf(Expr::Variable(variable), parts.members.variables[variable.index()].domain.kind)
    }

    fn several(&mut self, span: Span, things: &str) -> Failed {
        let message = format!("{} stands for several {things}, but one is needed here", self.quote(span));
        let help = "give it all its indices; to speak of each, write `all(i in D: …)` or `any(i in D: …)`";
        self.report(Diagnostic::new(Code::BadIndex, span, message).help(help))
    }

    /// The one entry, or the choice among them by the indices that read variables.
    fn select(&mut self, entries: Entries, patterns: &[&Pattern], scope: ScopeId, span: Span) -> Outcome<Typed> {
        let Some(first) = entries.values().next().cloned() else {
            let error = Diagnostic::new(Code::BadIndex, span, format!("{} has no members", self.quote(span)));
            return Err(self.report_in(scope, error.help("its family is declared over an empty range")));
        };
        let indices = patterns.iter().flat_map(|pattern| pattern.variable_indices());
        let indices: Vec<Typed> = indices.map(|(typed, _)| typed.clone()).collect();
        if indices.is_empty() {
            return Ok(first);
        }
        if entries.values().any(|entry| entry.kind != first.kind) {
            let message = format!("the members of {} differ in type", self.quote(span));
            let help = "an index that reads a variable can choose only among values of one type";
            return Err(self.report(Diagnostic::new(Code::WrongType, span, message).help(help)));
        }
        self.keep(entries.len() as u64, span)?;
        let mut pieces: Vec<String> = Vec::new();
        for pattern in patterns {
            let mut own = pattern.pieces(&self.context.enumerations).into_iter();
            if let Some(last) = pieces.last_mut() {
                last.extend([".".into(), own.next().unwrap_or_default()]);
            }
            pieces.extend(own);
        }
        let entries = entries.into_iter().map(|(values, entry)| (values, entry.expr)).collect();
        let lookup = Lookup { origin: Origin::Family(pieces), entries };
        let typed = Typed::of(indices, first.kind, |indices| Expr::Select(lookup.into(), indices.into()));
        self.within_limits(typed, span)
    }

    pub fn automata(
        &mut self,
        name: &IndexedName,
        scope: ScopeId,
    ) -> Outcome<(Parts<'a>, Pattern, Vec<Match<AutomatonId>>)> {
        self.note_use(name.name, Resolved::Automaton);
        let Some(parts) = self.parts else {
            self.skip(&name.indices, scope, Want::Value);
            return Err(self.not_constant(name.span));
        };
        let pattern = self.pattern(name, scope)?;
        let found = self.require_matches(&pattern, &parts.members.names, Sought::Automaton, scope)?;
        Ok((parts, pattern, found))
    }
}

fn state_entries(automaton: AutomatonId, pattern: &Pattern, found: Vec<Match<StateId>>) -> Entries {
    let mut states = BTreeMap::<Indices, Vec<StateId>>::new();
    if pattern.variable_indices().next().is_none() {
        // An empty range of states is false.
        states.insert(Indices::new(), Vec::new());
    }
    for state in found {
        states.entry(state.values).or_default().push(state.id);
    }
    states.into_iter().map(|(values, states)| (values, within(automaton, states))).collect()
}

fn within(automaton: AutomatonId, mut states: Vec<StateId>) -> Typed {
    states.sort_unstable();
    states.dedup();
    Typed::leaf(Expr::In(automaton, SmallVec::from_slice(&states)), Type::Bool)
}
