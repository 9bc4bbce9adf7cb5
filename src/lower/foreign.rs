//! Takes the automata and variables of another tool's file into the program.

use smallvec::SmallVec;

use super::draft::{ForeignModule, VariableDraft};
use super::evaluate::Resolved;
use super::parts::Members;
use super::reader::Reader;
use super::resolver::Resolver;
use super::scope::{Meaning, ScopeId, TOP_LEVEL};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::{Foreign, ForeignAutomaton, ForeignData};
use crate::model::{AutomatonId, Clause, Domain, EventId, Expr, Rule, Transition, Type, Update, Value};
use crate::source::Span;

impl Reader<'_> {
    pub fn adopt(&mut self, mut foreign: Foreign, scope: ScopeId, import: Span) {
        let draft = self.context.scopes.draft(scope);
        if scope == ScopeId::default() {
            self.program.module_constants.append(&mut foreign.constants);
        }
        let has_data = foreign.has_data();
        if foreign.automata.len() > 1 {
            self.require_top_level(draft, import, "a file of several automata");
        } else if has_data {
            self.require_top_level(draft, import, "a file with variables or guards");
        }
        let module = self.program.modules.len();
        if has_data {
            let names = foreign.automata.iter().filter_map(|automaton| Some(automaton.name.clone()?.0)).collect();
            self.adopt_data(std::mem::take(&mut foreign.data), names, scope);
        }
        let fits_scope = draft != TOP_LEVEL && foreign.automata.len() == 1 && !has_data;
        for mut automaton in foreign.automata {
            let draft = match automaton.name.take() {
                Some((name, span)) if !fits_scope => {
                    self.evaluator().note_foreign(&name, span, Resolved::Automaton);
                    self.open_block(name, span)
                }
                _ => draft,
            };
            self.adopt_automaton(automaton, draft, module, import);
        }
        self.adopt_automaton(foreign.unused, TOP_LEVEL, module, import);
    }

    fn adopt_data(&mut self, data: ForeignData, automata: Vec<String>, scope: ScopeId) {
        let ForeignData { variables, enumerations, initially, marked } = data;
        let domains: Vec<(Domain, Span)> =
            enumerations.into_iter().map(|(own, span)| (self.context.enumerations.add_new(own), span)).collect();
        let types = domains.iter().map(|(domain, _)| domain.kind).collect();
        let mut module = ForeignModule { automata, variables: Vec::new(), types, initially, marked };
        for variable in variables {
            self.evaluator().note_foreign(&variable.name, variable.span, Resolved::Variable(TOP_LEVEL));
            let top_level = &mut self.program.drafts[TOP_LEVEL];
            let (id, is_first) = top_level.variable_names.declare(&variable.name, variable.span);
            if is_first {
                let domain = Domain { kind: module.type_of(variable.domain.kind), ..variable.domain };
                top_level.variables.push(VariableDraft { domain, initial: variable.initial });
            } else {
                let first = top_level.variable_names.spans[id.index()];
                self.evaluator().defined_twice(&variable.name, variable.span, first);
            }
            module.variables.push(id);
        }
        // The values are named for the importer's secrets. The module itself does not need that, so a name that is
        // taken is no error.
        for (domain, span) in domains {
            for value in domain.values() {
                let name = self.context.enumerations.text(value);
                if self.program.drafts[TOP_LEVEL].variable_names.names.get(&name).is_none() {
                    self.context.scopes.define(scope, &name, Meaning::Enumerated(value), span).ok();
                    self.evaluator().note_foreign(&name, span, Resolved::Bound(span));
                }
            }
        }
        self.program.modules.push(module);
    }

    fn adopt_automaton(&mut self, automaton: ForeignAutomaton, draft: usize, module: usize, import: Span) {
        if !self.afford((automaton.transitions.len() + automaton.weighted.len() + automaton.rules.len()) as u64, import)
        {
            return;
        }
        for (name, state) in automaton.state_names.strings().zip(&automaton.states) {
            self.evaluator().note_foreign(name, state.span, Resolved::State(draft));
        }
        for (name, event) in automaton.event_names.strings().zip(&automaton.events) {
            self.evaluator().note_foreign(name, event.span, Resolved::Event);
        }
        let draft = &mut self.program.drafts[draft];
        if draft.foreign.is_present && !automaton.states.is_empty() {
            let message = "this file's states join those of another in one automaton";
            let help = "for their product, import each in a block of its own: `automaton Plant { import \"…\"; }`";
            self.diagnostics.push(Diagnostic::new(Code::MergedFiles, import, message).help(help));
        }
        draft.states.expect(automaton.states.len());
        let mut states = Vec::new();
        for (name, state) in automaton.state_names.strings().zip(&automaton.states) {
            let (id, _) = draft.states.declare(name, state.span);
            draft.foreign.is_present = true;
            draft.foreign.has_marking |= !automaton.lacks_marking;
            draft.foreign.prior.extend(state.prior.map(|chance| (id, chance, state.span)));
            draft.foreign.initial.extend(state.initial.map(|span| (id, span)));
            draft.foreign.secret.extend(state.is_secret.then_some((id, state.span)));
            draft.foreign.marked.extend(state.is_marked.then_some((id, state.span)));
            states.push(id);
        }
        let mut events = Vec::new();
        for (name, event) in automaton.event_names.strings().zip(&automaton.events) {
            let (id, _) = draft.events.declare(name, event.span);
            draft.foreign.flags.extend(event.flags().map(|flag| (id, flag)));
            draft.foreign.controllable.extend(event.controllable.map(|controllable| (id, controllable)));
            events.push(id);
        }
        let adopted = |Transition { source, event, target }| Transition {
            source: states[source.index()],
            event: events[event.index()],
            target: states[target.index()],
        };
        for (transition, span) in automaton.transitions {
            draft.transitions.push(adopted(transition));
            draft.written.push(span);
        }
        draft
            .foreign
            .weighted
            .extend(automaton.weighted.into_iter().map(|(own, chance, span)| (adopted(own), chance, span)));
        // An automaton with rules has a block of its own, so its states and events keep their numbers.
        if !automaton.rules.is_empty() {
            draft.may_lack_states = true;
            draft.foreign.rules = Some((module, automaton.rules));
        }
    }
}

impl Resolver<'_> {
    /// `events` has the model's events for each of the draft's.
    pub fn foreign_rules(
        &self,
        members: &Members,
        member: AutomatonId,
        events: &[SmallVec<[EventId; 1]>],
    ) -> Vec<Rule> {
        let Some((module, rules)) = &self.drafts[members.get(member).draft].foreign.rules else { return Vec::new() };
        let translate = |expr: &Expr| self.modules[*module].translate(expr, members);
        let update = |Update { place, value, span }: &Update| Update {
            place: translate(place),
            value: value.map(translate),
            span: *span,
        };
        let mut translated = Vec::new();
        for rule in rules.iter().filter(|rule| rule.guard != Expr::FALSE) {
            for &event in &events[rule.event.index()] {
                let (guard, updates) = (translate(&rule.guard), rule.updates.iter().map(update).collect());
                translated.push(Rule { event, guard, updates, ..rule.clone() });
            }
        }
        translated
    }

    /// One kind of clause from all modules.
    pub fn foreign_clauses(&self, members: &Members, kind: fn(&ForeignModule) -> &[Clause]) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for module in self.modules {
            for clause in kind(module) {
                clauses.push(Clause { condition: module.translate(&clause.condition, members), span: clause.span });
            }
        }
        clauses
    }
}

impl ForeignModule {
    fn type_of(&self, own: Type) -> Type {
        if let Type::Enumeration(id) = own { self.types[id.index()] } else { own }
    }

    /// The expression with the model's ids in place of the file's own.
    fn translate(&self, expr: &Expr, members: &Members) -> Expr {
        match expr {
            Expr::Constant(value) => Expr::Constant(Value { kind: self.type_of(value.kind), ..*value }),
            Expr::Variable(variable) => Expr::Variable(self.variables[variable.index()]),
            // An automaton is missing only after an error.
            Expr::In(automaton, states) => match members.names.get(&self.automata[automaton.index()]) {
                Some(automaton) => Expr::In(automaton, states.clone()),
                None => Expr::FALSE,
            },
            other => other.map_operands(|operand| self.translate(operand, members)),
        }
    }
}
