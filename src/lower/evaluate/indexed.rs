//! Indexed names, and the states and events that a list's items stand for.

use lasso::Key;

use super::constant::reads_state;
use super::context::{Evaluator, Failed, Outcome, Sought};
use super::indexing::Resolved;
use super::want::Want;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::draft::Named;
use crate::lower::occurrences::Usage;
use crate::lower::pattern::{Match, Pattern, PatternIndex};
use crate::lower::scope::ScopeId;
use crate::lower::table::Table;
use crate::lower::term::Term;
use crate::model::{AutomatonId, EventId, StateId, Type};
use crate::source::{Span, spelled};
use crate::syntax::{IndexedName, Item, NameRange};

impl Evaluator<'_> {
    pub fn pattern(&mut self, name: &IndexedName, scope: ScopeId) -> Outcome<Pattern> {
        self.require_few_indices(name.indices.len(), name.span)?;
        let mut pattern = Pattern { prefix: self.text(name.name).into(), rest: Vec::new(), span: name.span };
        // In an index, a family is one name.
        if self.is_indexing() {
            self.skip(&name.indices, scope, Want::Value);
            return Ok(pattern);
        }
        for index in &name.indices {
            let typed = match self.term(index, scope, Want::Value)? {
                Term::Domain(domain) => {
                    pattern.rest.push(PatternIndex::Domain(domain));
                    continue;
                }
                other => self.single(other, index.span)?,
            };
            if reads_state(&typed.expr) {
                pattern.rest.push(PatternIndex::Variable(typed, index.span));
                continue;
            }
            let value = self.require_constant(&typed, scope, index.span)?;
            let text = self.context.enumerations.text(value);
            if pattern.rest.is_empty() {
                pattern.prefix.extend(["[", &text, "]"]);
            } else {
                pattern.rest.push(PatternIndex::Constant(text));
            }
        }
        self.spend(pattern.prefix.len() as u64 / 64, name.span)?;
        Ok(pattern)
    }

    /// A name that must be one name, such as an automaton's where it is defined.
    pub fn named(&mut self, name: &IndexedName, scope: ScopeId) -> Outcome<Named> {
        let pattern = self.pattern(name, scope)?;
        self.require_constant_indices(&pattern)?;
        if !pattern.rest.is_empty() {
            let message = format!("{} is several names, but one is needed here", self.quote(name.span));
            let help = "give it one index at a time, in a loop: `for i in 0..N { … }`";
            return Err(self.report(Diagnostic::new(Code::BadIndex, name.span, message).help(help)));
        }
        self.keep(pattern.prefix.len() as u64 / 64, name.span)?;
        Ok(Named { text: pattern.prefix, span: name.span })
    }

    pub fn require_constant_indices(&mut self, pattern: &Pattern) -> Outcome<()> {
        let Some((_, span)) = pattern.variable_indices().next() else { return Ok(()) };
        let message = format!("the index {} depends on the model's state, but must be constant here", self.quote(span));
        let help = "loop over its values, and compare in a guard, as in `for i in D { on go[i] when x == i; }`";
        Err(self.report(Diagnostic::new(Code::NotConstant, span, message).help(help)))
    }

    /// Visits the item as patterns: one, or one for each name of a range.
    pub fn each_pattern(
        &mut self,
        item: &Item,
        scope: ScopeId,
        mut visit: impl FnMut(&mut Self, Pattern) -> Outcome<()>,
    ) -> Outcome<()> {
        let plain = |name: &str| Pattern { prefix: name.into(), rest: Vec::new(), span: item.span() };
        match item {
            Item::Name(name) => visit(self, plain(&self.text(*name))),
            Item::Indexed(name) => self.pattern(name, scope).and_then(|pattern| visit(self, pattern)),
            Item::Range(first, last) => {
                let range = NameRange::parse(*first, *last, self.source(first.span));
                let range = range.map_err(|error| self.report(*error))?;
                self.spend(range.bytes() / 64, item.span())?;
                match range.find(|name| visit(self, plain(name)).is_err()) {
                    Some(_) => Err(Failed),
                    None => Ok(()),
                }
            }
        }
    }

    pub fn matches<K: Key>(&mut self, pattern: &Pattern, table: &Table<K>) -> Outcome<Option<Vec<Match<K>>>> {
        let found = pattern.matches(table, &self.context.enumerations);
        let tried = match pattern.rest.is_empty() {
            true => found.as_ref().map_or(0, |found| found.len().saturating_sub(1)),
            false => table.family(&pattern.prefix).map_or(0, <[K]>::len),
        };
        self.spend(tried as u64, pattern.span)?;
        Ok(found)
    }

    /// The same, where it is an error if there is none.
    pub fn require_matches<K: Key>(
        &mut self,
        pattern: &Pattern,
        table: &Table<K>,
        sought: Sought,
        scope: ScopeId,
    ) -> Outcome<Vec<Match<K>>> {
        match self.matches(pattern, table)? {
            Some(found) => Ok(found),
            None => Err(self.unknown(pattern.text(&self.context.enumerations), pattern.span, sought, scope)),
        }
    }

    /// The states of an automaton that the item stands for.
    pub fn states(
        &mut self,
        item: &Item,
        automaton: AutomatonId,
        scope: ScopeId,
        usage: Usage,
    ) -> Outcome<Vec<StateId>> {
        self.checked_states(item, automaton, scope, usage, |_, _, _| Ok(()))
    }

    /// The same for an arrow's target, where an index may have been meant as a guard.
    pub fn target_states(&mut self, item: &Item, automaton: AutomatonId, scope: ScopeId) -> Outcome<Vec<StateId>> {
        self.checked_states(item, automaton, scope, Usage::InList, Self::refuse_guard_on_target)
    }

    /// `check` sees each pattern first, so that its error is given in place of a more general one.
    fn checked_states(
        &mut self,
        item: &Item,
        automaton: AutomatonId,
        scope: ScopeId,
        usage: Usage,
        check: fn(&mut Self, &Pattern, &Table<StateId>) -> Outcome<()>,
    ) -> Outcome<Vec<StateId>> {
        let parts = self.parts.expect("states are read after they are declared");
        let (draft, mut states) = (parts.members.get(automaton).draft, Vec::new());
        self.note_item(item, Resolved::State(draft), usage);
        self.each_pattern(item, scope, |this, pattern| {
            check(this, &pattern, &parts.drafts[draft].states)?;
            this.require_constant_indices(&pattern)?;
            let found = this.require_matches(&pattern, &parts.drafts[draft].states, Sought::State(draft), scope)?;
            states.extend(found.iter().map(|state| state.id));
            Ok(())
        })?;
        Ok(states)
    }

    /// The events that the item stands for, by pattern, with a template's arguments in place of its parameters.
    pub fn event_matches(
        &mut self,
        item: &Item,
        scope: ScopeId,
        usage: Usage,
    ) -> Outcome<Vec<(Pattern, Vec<Match<EventId>>)>> {
        let parts = self.parts.expect("events are read after they are declared");
        let own = self.context.scopes.draft(scope);
        let draft = &parts.drafts[own];
        self.note_event(item, draft, own, usage);
        let mut found = Vec::new();
        self.each_pattern(item, scope, |this, mut pattern| {
            let stem = if item.is_indexed() { this.text(item.first()).len() } else { pattern.prefix.len() };
            if let (Some(position), Some(member)) = (draft.parameter(&pattern.prefix[..stem]), this.member) {
                pattern.prefix.replace_range(..stem, &parts.members.get(member).arguments[position]);
            }
            this.refuse_guard_on_event(&pattern, parts.events)?;
            let matches = this.require_matches(&pattern, parts.events, Sought::Event, scope)?;
            found.push((pattern, matches));
            Ok(())
        })?;
        Ok(found)
    }

    /// The same where the indices must be constant.
    pub fn events(&mut self, item: &Item, scope: ScopeId, usage: Usage) -> Outcome<Vec<EventId>> {
        let mut events = Vec::new();
        for (pattern, matches) in self.event_matches(item, scope, usage)? {
            self.require_constant_indices(&pattern)?;
            events.extend(matches.iter().map(|event| event.id));
        }
        Ok(events)
    }

    /// UML and PRISM write `event [guard]`.
    fn refuse_guard_on_event(&mut self, pattern: &Pattern, events: &Table<EventId>) -> Outcome<()> {
        let Some(span) = guard_in_brackets(pattern, events) else { return Ok(()) };
        let (event, guard) = (spelled(&pattern.prefix), self.sources.text(span));
        let message = format!("the event {} takes no index, and a guard is not written in brackets", code(&event));
        let help = format!("put it after the target state: {}", code(format!("… -{event}-> … when {guard};")));
        Err(self.report(Diagnostic::new(Code::BadIndex, pattern.span, message).help(help)))
    }

    /// The same habit after the arrow: `target [guard]`.
    fn refuse_guard_on_target(&mut self, pattern: &Pattern, states: &Table<StateId>) -> Outcome<()> {
        let Some(span) = guard_in_brackets(pattern, states) else { return Ok(()) };
        let (state, guard) = (spelled(&pattern.prefix), self.sources.text(span));
        let message = format!("the state {} takes no index, and a guard is not written in brackets", code(&state));
        let help = format!("write it after `when`: {}", code(format!("…-> {state} when {guard};")));
        Err(self.report(Diagnostic::new(Code::BadIndex, pattern.span, message).help(help)))
    }
}

/// The place of the last index, if it is a condition on the model's state and follows a name that is complete.
fn guard_in_brackets<K: Key>(pattern: &Pattern, names: &Table<K>) -> Option<Span> {
    let [PatternIndex::Variable(typed, span)] = &pattern.rest[..] else { return None };
    let is_complete = names.get(&pattern.prefix).is_some() && names.family(&pattern.prefix).is_none();
    (typed.kind == Type::Bool && is_complete).then_some(*span)
}
