//! The parts of `value of`: expressions, families of variables, and automata.

use super::context::{Evaluator, Outcome, Sought};
use super::indexing::Resolved;
use super::name::Declaration;
use super::reference::Variables;
use super::want::Want;
use crate::lower::parts::Parts;
use crate::lower::pattern::Pattern;
use crate::lower::scope::ScopeId;
use crate::model::{AutomatonId, Expr, Type, ValuePart};
use crate::syntax::{Expression, ExpressionKind, IndexedName};

impl Evaluator<'_> {
    pub fn value_parts(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<Vec<ValuePart>> {
        let parts = self.parts.expect("secrets are read after everything is declared");
        let listed = match &expression.kind {
            ExpressionKind::Name(name) => self.named_parts(parts, name, scope)?,
            ExpressionKind::Member(names) => self.member_parts(parts, &names[0], &names[1], scope)?,
            _ => None,
        };
        if let Some(listed) = listed {
            self.keep(listed.len() as u64, expression.span)?;
            return Ok(listed);
        }
        let typed = self.value(expression, scope, Want::Value)?;
        Ok(vec![ValuePart { expr: typed.expr, kind: typed.kind, text: self.one_line(expression.span, scope) }])
    }

    fn named_parts(&mut self, parts: Parts, name: &IndexedName, scope: ScopeId) -> Outcome<Option<Vec<ValuePart>>> {
        let text = self.text(name.name);
        let has_states = self.home(scope).is_some_and(|home| !parts.draft_of(home).is_stateless());
        let is_state = text == "state" && name.indices.is_empty();
        if self.declaration(&text, scope).is_some() {
            if parts.members.names.knows(&text) {
                self.warn_name_wins(name.name, self.namesake(&text, scope), "the automaton of that name");
            } else if is_state && has_states {
                self.warn_name_wins(name.name, self.namesake(&text, scope), "the automaton's state");
            }
        }
        match (self.declaration(&text, scope), self.home(scope)) {
            (Some(Declaration::Variable(variables)), _) => {
                self.note_use(name.name, Resolved::Variable(variables.draft));
                let pattern = self.pattern(name, scope)?;
                if !is_constant(&pattern) {
                    return Ok(None);
                }
                self.require_matches(&pattern, variables.names, Sought::Operand(Want::Value), scope)?;
                self.variable_parts(parts, variables, &pattern)
            }
            (None, _) if parts.members.names.knows(&text) => {
                let (_, pattern, automata) = self.automata(name, scope)?;
                self.require_constant_indices(&pattern)?;
                Ok(Some(automata.iter().map(|automaton| location(parts, automaton.id)).collect()))
            }
            (None, Some(home)) if is_state => {
                self.warn_word_wins(name.span, None, scope, "the automaton's state");
                Ok(Some(vec![location(parts, home)]))
            }
            _ => Ok(None),
        }
    }

    fn member_parts(
        &mut self,
        parts: Parts,
        owner: &IndexedName,
        name: &IndexedName,
        scope: ScopeId,
    ) -> Outcome<Option<Vec<ValuePart>>> {
        let (_, owners, automata) = self.automata(owner, scope)?;
        let (pattern, mut listed) = (self.pattern(name, scope)?, Vec::new());
        if !is_constant(&owners) || !is_constant(&pattern) {
            return Ok(None);
        }
        for automaton in automata {
            let variables = Variables::of(parts, automaton.id);
            let Some(own) = self.variable_parts(parts, variables, &pattern)? else { return Ok(None) };
            self.note_use(name.name, Resolved::Variable(variables.draft));
            listed.extend(own);
        }
        Ok(Some(listed))
    }

    fn variable_parts(
        &mut self,
        parts: Parts,
        variables: Variables,
        pattern: &Pattern,
    ) -> Outcome<Option<Vec<ValuePart>>> {
        let Some(found) = self.matches(pattern, variables.names)? else { return Ok(None) };
        let mut listed = Vec::new();
        for id in found.iter().map(|variable| variables.id(variable.id)) {
            let variable = &parts.members.variables[id.index()];
            let text = match variable.owner.and_then(|owner| parts.members.get(owner).name.as_ref()) {
                Some(owner) => format!("{owner}.{}", variable.name),
                None => variable.name.clone(),
            };
            listed.push(ValuePart { expr: Expr::Variable(id), kind: variable.domain.kind, text });
        }
        Ok(Some(listed))
    }
}

fn is_constant(pattern: &Pattern) -> bool {
    pattern.variable_indices().next().is_none()
}

fn location(parts: Parts, automaton: AutomatonId) -> ValuePart {
    let text = parts.members.get(automaton).name.clone().unwrap_or("state".into());
    ValuePart { expr: Expr::Location(automaton), kind: Type::State(automaton), text }
}
