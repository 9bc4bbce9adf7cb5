//! Enters one statement into the draft of its scope.

use std::rc::Rc;

use super::draft::{AutomatonBody, AutomatonDefinition, CheckDraft, Deferred, IntruderDraft, Named, SecretDraft};
use super::evaluate::{Failed, Outcome, Resolved};
use super::list::{ranges_of_one_length, states_named};
use super::occurrences::Usage;
use super::reader::{Place, Reader};
use super::scope::{Meaning, ScopeId, TOP_LEVEL};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Transition;
use crate::source::{Span, spelled};
use crate::syntax::{
    Declared, Expression, Header, Instance, Item, Name, NameRange, Secret, SecretBody, Statement, StatementKind,
    Transitions,
};

impl Reader<'_> {
    /// Definitions, imports and blocks are not its business.
    pub fn obey(&mut self, statement: &Statement, place: &Place) {
        let (text, scope, span) = (&place.origin.file.text, place.scope, statement.span);
        let draft = self.context.scopes.draft(scope);
        match &statement.kind {
            &StatementKind::Transition { source, event, target } => {
                self.transition(text, draft, [source, event, target])
            }
            StatementKind::Transitions(transitions) if transitions.is_plain() => {
                self.transitions(text, transitions, scope, span);
            }
            StatementKind::Transitions(transitions) => {
                self.program.drafts[draft].may_lack_states |= transitions.is_on();
                self.defer(Deferred::Transitions(transitions.clone()), scope);
            }
            StatementKind::Declaration { declared, list } => self.declaration(text, *declared, list, scope),
            StatementKind::Variables(variables) => self.variables(text, variables, scope),
            StatementKind::Initially(condition) => self.defer(Deferred::Initially(condition.clone()), scope),
            StatementKind::Prior(weight) => self.defer(Deferred::Prior(weight.clone()), scope),
            StatementKind::Marked(condition) => {
                let is_afforded = self.afford_condition(text, condition, draft, span);
                self.program.drafts[draft].marked.extend(is_afforded.then(|| (condition.clone(), scope)));
            }
            StatementKind::Secret(secret) => self.secret(text, secret, scope, span),
            StatementKind::Intruder(intruder) => match self.evaluator().named(&intruder.name, scope) {
                Ok(name) => {
                    self.evaluator().note_definition(intruder.name.name, Resolved::Intruder);
                    self.program.intruders.push(IntruderDraft { name: name.text, intruder: intruder.clone(), scope })
                }
                Err(Failed) => self.program.damage.add(&intruder.name.name.text(text)),
            },
            StatementKind::Instance(instance) => {
                self.require_top_level(draft, span, "an instance");
                if self.instance(text, instance, scope, span).is_err() {
                    self.program.damage.skip_block();
                }
            }
            StatementKind::Check(check) if place.origin.importer.is_none() || self.evaluator().is_indexing() => {
                self.require_top_level(draft, span, "a check");
                self.program.checks.push(CheckDraft { check: check.clone(), scope, span, is_argument: false });
            }
            StatementKind::Broken { names } => self.broken(text, names),
            StatementKind::Garbled => self.program.damage.garble(),
            _ => {}
        }
    }

    pub fn defer(&mut self, statement: Deferred, scope: ScopeId) {
        self.program.drafts[self.context.scopes.draft(scope)].deferred.push((statement, scope));
    }

    /// Gives the scope of the block's statements.
    pub fn open_automaton(&mut self, header: &Header, place: &Place, span: Span) -> Outcome<ScopeId> {
        let Header::Automaton { name, parameters, is_monitor } = header else { return Err(Failed) };
        self.require_top_level(self.context.scopes.draft(place.scope), span, "an automaton");
        let indexed = parameters.iter().find(|parameter| parameter.is_indexed()).map(Item::span);
        if let Some(span) = indexed.or((!name.indices.is_empty() && !parameters.is_empty()).then_some(name.span)) {
            let error = Diagnostic::new(Code::BadIndex, span, "a template and its parameters have no indices");
            let help = "index its instances, as in `automaton A[i] = Worker(take[i]);`; an argument may be a family";
            return Err(self.evaluator().report(error.help(help)));
        }
        self.evaluator().note_definition(name.name, Resolved::Automaton);
        let name = self.evaluator().named(name, place.scope)?;
        let draft = self.open_block(name.text, name.span);
        self.program.drafts[draft].is_monitor = *is_monitor;
        let scope = self.context.scopes.open(place.scope, draft);
        self.parameters(&place.origin.file.text, parameters, scope);
        Ok(scope)
    }

    fn parameters(&mut self, text: &str, list: &[Item], scope: ScopeId) {
        let draft = self.context.scopes.draft(scope);
        self.note_all(list, Resolved::Parameter(draft), Usage::Definition);
        let list = self.check_list(text, list, scope);
        let draft = &mut self.program.drafts[draft];
        list.for_each(&self.context.enumerations, |name, span| {
            if let (id, false) = draft.events.declare(name, span) {
                let message = format!("the parameter {} is listed twice", code(spelled(name)));
                let error = Diagnostic::new(Code::WrongArguments, span, message)
                    .also(draft.events.spans[id.index()], "first here");
                self.diagnostics.push(error.help("give each parameter a name of its own"));
                self.program.damage.garble();
            }
            draft.parameters = draft.events.names.len();
        });
    }

    fn instance(&mut self, text: &str, instance: &Instance, scope: ScopeId, span: Span) -> Outcome<()> {
        let name = self.evaluator().named(&instance.name, scope)?;
        self.evaluator().note_definition(instance.name.name, Resolved::Automaton);
        self.evaluator().note_use(instance.template, Resolved::Automaton);
        self.note_all(&instance.arguments, Resolved::Event, Usage::InList);
        if let Some(notes) = &mut self.context.notes {
            notes.instances.push((name.text.clone(), instance.template.text(text).into()));
        }
        for argument in &instance.arguments {
            if let Item::Indexed(indexed) = argument {
                self.evaluator().named(indexed, scope)?;
            }
        }
        let arguments = self.check_list(text, &instance.arguments, scope);
        let arguments = arguments.mention(&mut self.program.drafts[TOP_LEVEL].events, &self.context.enumerations);
        let body = AutomatonBody::Instance {
            template: Named { text: instance.template.text(text).into(), span: instance.template.span },
            arguments: arguments.into_iter().map(|(event, _)| event).collect(),
            monitor: instance.monitor,
            span,
        };
        self.program.definitions.push(AutomatonDefinition { name: name.text, span: name.span, body });
        Ok(())
    }

    #[inline(always)]
    pub fn transition(&mut self, text: &str, draft: usize, [source, event, target]: [Name; 3]) {
        if !self.afford(1, event.span) {
            return;
        }
        if self.context.notes.is_some() {
            self.note_all(&[source, target].map(Item::Name), Resolved::State(draft), Usage::InList);
            self.note_events(&[Item::Name(event)], draft, Usage::InList);
        }
        let draft = &mut self.program.drafts[draft];
        draft.transitions.push(Transition {
            source: draft.states.mention_written(source, text),
            event: draft.events.mention_written(event, text),
            target: draft.states.mention_written(target, text),
        });
        draft.written.push(event.span);
    }

    fn transitions(&mut self, text: &str, transitions: &Transitions, scope: ScopeId, span: Span) {
        let (own, sources) = (self.context.scopes.draft(scope), self.check_list(text, &transitions.sources, scope));
        self.note_all(&transitions.sources, Resolved::State(own), Usage::InList);
        let (mut hops, mut total, mut from) = (Vec::new(), 0u64, sources.len);
        for hop in &transitions.hops {
            self.note_events(&hop.events, own, Usage::InList);
            self.note_all(&hop.targets, Resolved::State(own), Usage::InList);
            let (events, targets) =
                (self.check_list(text, &hop.events, scope), self.check_list(text, &hop.targets, scope));
            total = total.saturating_add(from.saturating_mul(events.len).saturating_mul(targets.len));
            from = targets.len;
            hops.push((events, targets));
        }
        if !self.afford(total, span) {
            return;
        }
        let (draft, enumerations) = (&mut self.program.drafts[own], &self.context.enumerations);
        let (mut source_items, mut sources) = (sources.items, sources.mention(&mut draft.states, enumerations));
        for (events, targets) in hops {
            let events = events.mention(&mut draft.events, enumerations);
            let (target_items, targets) = (targets.items, targets.mention(&mut draft.states, enumerations));
            for &(source, _) in &sources {
                for &(event, span) in &events {
                    draft.transitions.extend(targets.iter().map(|&(target, _)| Transition { source, event, target }));
                    draft.written.resize(draft.transitions.len(), span);
                }
            }
            if sources.len() == targets.len()
                && sources.first().map(|first| first.0) != targets.first().map(|first| first.0)
            {
                self.diagnostics.extend(ranges_of_one_length(source_items, target_items, sources.len()));
            }
            (source_items, sources) = (target_items, targets);
        }
    }

    /// Counts the states that a condition names, with its ranges spelled out.
    fn afford_condition(&mut self, text: &str, condition: &Expression, draft: usize, span: Span) -> bool {
        let size = states_named(condition, text);
        self.program.drafts[draft].secret_size += size;
        self.afford(size, span)
    }

    fn secret(&mut self, text: &str, secret: &Rc<Secret>, scope: ScopeId, span: Span) {
        let draft = self.context.scopes.draft(scope);
        if let SecretBody::Condition(condition) = &secret.body
            && !self.afford_condition(text, condition, draft, span)
        {
            return;
        }
        let mut name = None;
        if let Some(written) = &secret.name {
            self.evaluator().note_definition(written.name, Resolved::Secret);
            let Ok(named) = self.evaluator().named(written, scope) else { return self.program.damage.skip_block() };
            name = Some(named);
        }
        self.program.drafts[draft].secrets.push(SecretDraft { name, secret: secret.clone(), scope });
    }

    /// Outside `[…]` a name is never evaluated, so in every round of the loop this would be one and the same state.
    pub fn refuse_index_as_state(&mut self, statement: &Statement, scope: ScopeId) {
        let plain = |item: &Item| if let Item::Name(name) = item { Some(*name) } else { None };
        let names: Vec<Name> = match &statement.kind {
            &StatementKind::Transition { source, target, .. } => vec![source, target],
            StatementKind::Transitions(transitions) => transitions.states().filter_map(plain).collect(),
            StatementKind::Declaration { declared: Declared::States | Declared::Initial, list } => {
                list.iter().filter_map(plain).collect()
            }
            _ => return,
        };
        for name in names {
            let text = self.evaluator().text(name).into_owned();
            if let Some(found) = self.context.scopes.find(scope, &text)
                && let Meaning::Index(_) = found.meaning
                && !name.is_quoted(&self.sources.file(name.span.file).text)
            {
                let message = format!("the loop's index {} cannot be a state", code(&text));
                let help = format!("a name is evaluated only in brackets: write {}", code(format!("s[{text}]")));
                let error = Diagnostic::new(Code::BadIndex, name.span, message).also(found.span, "the index");
                self.evaluator().report(error.help(help));
                self.program.damage.garble();
            }
        }
    }

    fn broken(&mut self, text: &str, names: &[Item]) {
        const RANGES_KEPT: usize = 64;
        let damage = &mut self.program.damage;
        damage.is_present = true;
        for item in names {
            match item {
                Item::Name(_) | Item::Indexed(_) => damage.add(&item.first().text(text)),
                Item::Range(first, last) => match NameRange::parse(*first, *last, text) {
                    Ok(range) if damage.ranges.len() < RANGES_KEPT => damage.ranges.push(range),
                    Ok(_) => damage.garble(),
                    Err(_) if last.text(text).ends_with(|end: char| end.is_ascii_digit()) => damage.garble(),
                    Err(_) => {}
                },
            }
        }
    }
}
