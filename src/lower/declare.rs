//! `states`, `events` and `var`, and the lists that say more of them.

use lasso::Key;

use super::draft::{Deferred, VariableDraft};
use super::evaluate::{Failed, Outcome, Resolved, Want};
use super::list::Checked;
use super::occurrences::Usage;
use super::reader::Reader;
use super::scope::ScopeId;
use super::table::Table;
use crate::base::limits;
use crate::base::wording::{code, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Value;
use crate::source::{Span, spelled};
use crate::syntax::{Declared, Item, List, Variables};

impl Reader<'_> {
    pub fn declaration(&mut self, text: &str, declared: Declared, items: &[Item], scope: ScopeId) {
        let draft = &self.program.drafts[self.context.scopes.draft(scope)];
        let must_wait = |item: &Item| match declared {
            Declared::States => false,
            // It stands for events of each instance's argument.
            Declared::Events => item.is_indexed() && draft.parameter(&item.first().text(text)).is_some(),
            Declared::Input | Declared::Uncontrollable => true,
            _ => item.is_indexed(),
        };
        if items.iter().any(must_wait) {
            let (later, now): (Vec<Item>, Vec<Item>) = items.iter().cloned().partition(must_wait);
            self.defer(Deferred::List(declared, List::from(later).into()), scope);
            return self.declaration(text, declared, &now, scope);
        }
        let (own, list) = (self.context.scopes.draft(scope), self.check_list(text, items, scope));
        match declared {
            Declared::States => self.note_all(items, Resolved::State(own), Usage::Definition),
            Declared::Initial => self.note_all(items, Resolved::State(own), Usage::InList),
            Declared::Events => self.note_events(items, own, Usage::Definition),
            _ => self.note_events(items, own, Usage::InList),
        }
        let (draft, enumerations) = (&mut self.program.drafts[own], &self.context.enumerations);
        match declared {
            Declared::States | Declared::Events => self.declare(declared, &list, scope),
            Declared::Initial => draft.initial.extend(list.mention(&mut draft.states, enumerations)),
            Declared::Observable => draft.observable.extend(list.mention(&mut draft.events, enumerations)),
            Declared::Unobservable => draft.unobservable.extend(list.mention(&mut draft.events, enumerations)),
            Declared::Input | Declared::Uncontrollable => {}
        }
    }

    fn declare(&mut self, declared: Declared, list: &Checked, scope: ScopeId) {
        let (draft, enumerations) =
            (&mut self.program.drafts[self.context.scopes.draft(scope)], &self.context.enumerations);
        let known = if declared == Declared::States { draft.states.names.len() } else { draft.events.names.len() };
        if known as u64 + list.len > limits::NAMES {
            let message = format!("this declares more names than the limit of {}", grouped(limits::NAMES));
            let error = Diagnostic::new(Code::TooLarge, list.items[0].span(), message);
            return self.refuse(error.help(limits::ADVICE));
        }
        // An indexed name may well come up in several rounds of a loop.
        let mut repeated = |name: &str, span: Span, first: Span| {
            if span != first || !name.ends_with(']') {
                self.declared_twice.add(span, || code(spelled(name)));
            }
        };
        if declared == Declared::States {
            note_empty_families(list, &mut draft.states);
            draft.states.expect(list.len as usize);
            list.for_each(enumerations, |name, span| {
                if let (id, false) = draft.states.declare(name, span) {
                    repeated(name, span, draft.states.spans[id.index()]);
                }
            });
        } else {
            note_empty_families(list, &mut draft.events);
            list.for_each(enumerations, |name, span| {
                let (id, is_first) = draft.events.declare(name, span);
                if id.index() < draft.parameters {
                    draft.listed_parameters.push(id);
                } else if !is_first {
                    repeated(name, span, draft.events.spans[id.index()]);
                }
            });
        }
    }

    pub fn variables(&mut self, text: &str, variables: &Variables, scope: ScopeId) {
        let draft = self.context.scopes.draft(scope);
        self.program.drafts[draft].may_lack_states = true;
        self.note_all(&variables.names, Resolved::Variable(draft), Usage::Definition);
        if self.declare_variables(text, variables, scope).is_err() {
            for item in &variables.names {
                self.program.damage.add(&item.first().text(text));
            }
        }
    }

    fn declare_variables(&mut self, text: &str, variables: &Variables, scope: ScopeId) -> Outcome<()> {
        let (own, variable) = (self.context.scopes.draft(scope), self.variable(variables, scope)?);
        for item in &variables.names {
            let name = item.first();
            self.evaluator().refuse_number(name)?;
            if let Some(found) = self.context.scopes.find(scope, &name.text(text)).filter(|found| found.draft == own) {
                let failed = self.evaluator().defined_twice(&name.text(text), name.span, found.span);
                self.evaluator().recover(Err(failed), || ())?;
            }
        }
        let list = self.check_list(text, &variables.names, scope);
        self.evaluator().keep(list.len, variables.names[0].span())?;
        let (draft, mut repeated) = (&mut self.program.drafts[own], None);
        note_empty_families(&list, &mut draft.variable_names);
        list.for_each(&self.context.enumerations, |name, span| match draft.variable_names.declare(name, span) {
            (_, true) => draft.variables.push(variable),
            (id, false) if repeated.is_none() => {
                repeated = Some((name.to_owned(), span, draft.variable_names.spans[id.index()]));
            }
            _ => {}
        });
        match repeated {
            Some((name, span, first)) => Err(self.evaluator().defined_twice(&name, span, first)),
            None => Ok(()),
        }
    }

    fn variable(&mut self, variables: &Variables, scope: ScopeId) -> Outcome<VariableDraft> {
        let mut evaluator = self.evaluator();
        let domain = evaluator.domain(&variables.domain, scope)?;
        // To an index only its type matters, and its ends may be those of a round that never happens.
        if evaluator.is_indexing() {
            evaluator.skip(&variables.first, scope, Want::Value);
            return Ok(VariableDraft { domain, initial: None });
        }
        let shown = code(evaluator.context.enumerations.domain_text(domain));
        let refusal = |message: String| Diagnostic::new(Code::BadDomain, variables.domain.span, message);
        if domain.len() == 0 {
            let error = refusal(format!("the domain {shown} is empty"));
            return Err(evaluator.report_in(scope, error.help("a variable needs a value; put the smaller end first")));
        }
        if domain.len() > limits::DOMAIN {
            let error =
                refusal(format!("the domain {shown} has more values than the limit of {}", grouped(limits::DOMAIN)));
            return Err(
                evaluator.report_in(scope, error.help("use a family of smaller ones: `var key[0..7]: 0..255;`"))
            );
        }
        let Some(first) = &variables.first else { return Ok(VariableDraft { domain, initial: None }) };
        let number = evaluator.constant(first, scope, domain.kind)?;
        if !domain.contains(number) {
            let value = evaluator.context.enumerations.text(Value { kind: domain.kind, number });
            let error =
                Diagnostic::new(Code::BadDomain, first.span, format!("the first value, {value}, is outside {shown}"));
            let error =
                error.also(variables.domain.span, "the domain").help("choose a value in the domain, or widen it");
            evaluator.report_in(scope, error);
            return Err(Failed);
        }
        Ok(VariableDraft { domain, initial: Some(number) })
    }
}

fn note_empty_families<K: Key>(list: &Checked, table: &mut Table<K>) {
    for prefix in list.empty_families() {
        table.declare_empty_family(prefix);
    }
}
