//! Secrets, from conditions over names to conditions over ids.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::draft::{Body, TOP_LEVEL};
use super::members::Members;
use super::resolve::Resolver;
use super::unknown::Kind;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{AutomatonId, Clause, Expr, Secret, StateId};
use crate::source::{Span, spelled};
use crate::syntax::{self, Item, Name, NameRange};
use crate::wording::code;

/// The secrets found so far, the unnamed one first.
struct Secrets {
    list: Vec<Secret>,
    positions: FxHashMap<String, usize>,
}

impl Secrets {
    fn clauses(&mut self, name: Option<&str>) -> &mut Vec<Clause> {
        let position = name.map_or(0, |name| *self.positions.entry(name.into()).or_insert(self.list.len()));
        if position == self.list.len() {
            self.list.push(Secret { name: name.map(String::from), ..Secret::default() });
        }
        &mut self.list[position].clauses
    }
}

impl Resolver<'_> {
    pub fn secrets(&mut self, members: &Members, replacement: Option<&syntax::Condition>) -> Vec<Secret> {
        let mut secrets = Secrets { list: vec![Secret::default()], positions: FxHashMap::default() };
        let in_members =
            members.list.iter().enumerate().map(|(index, member)| (member.draft, Some(AutomatonId::new(index))));
        let top_level = (!members.by_name.is_empty()).then_some((TOP_LEVEL, None));
        for (draft, home) in top_level.into_iter().chain(in_members) {
            let draft = &self.drafts[draft];
            for (name, condition) in draft.secrets.iter().filter(|(name, _)| name.is_some() || replacement.is_none()) {
                let name = name.map(|name| self.text(name));
                secrets.clauses(name.as_deref()).extend(self.clauses(members, home, condition));
            }
            if let Some(home) =
                home.filter(|_| replacement.is_none() && draft.secrets.iter().all(|(name, _)| name.is_some()))
            {
                secrets.clauses(None).extend(each_state(home, &draft.foreign.secret));
            }
        }
        if let Some(condition) = replacement {
            secrets.clauses(None).extend(self.clauses(members, None, condition));
        }
        if let Some(marked) = self.marked(members) {
            secrets.clauses(Some(Secret::MARKED)).extend(marked);
        }
        secrets.list
    }

    /// Every automaton from another tool's file is in a marked state.
    fn marked(&self, members: &Members) -> Option<Vec<Clause>> {
        let facts = members.list.iter().map(|member| &self.drafts[member.draft].foreign).enumerate();
        let marks: Vec<_> = facts
            .filter(|(_, facts)| facts.is_present)
            .map(|(i, facts)| (AutomatonId::new(i), &facts.marked))
            .collect();
        let &(_, span) = marks.iter().find_map(|(_, marked)| marked.first())?;
        if let [(automaton, marked)] = marks[..] {
            return Some(each_state(automaton, marked).collect());
        }
        let parts = marks
            .iter()
            .map(|(automaton, marked)| within(*automaton, marked.iter().map(|&(state, _)| state).collect()));
        Some(vec![Clause { condition: Expr::All(parts.collect()), span }])
    }

    /// One clause for each alternative, so that a report can point at the one that holds.
    fn clauses(&mut self, members: &Members, home: Option<AutomatonId>, condition: &syntax::Condition) -> Vec<Clause> {
        let alternatives = match condition {
            syntax::Condition::Any(alternatives) => alternatives,
            single => std::slice::from_ref(single),
        };
        alternatives
            .iter()
            .map(|part| Clause { condition: self.condition(members, home, part), span: extent(part) })
            .collect()
    }

    fn condition(&mut self, members: &Members, home: Option<AutomatonId>, condition: &syntax::Condition) -> Expr {
        let mut each =
            |parts: &[syntax::Condition]| parts.iter().map(|part| self.condition(members, home, part)).collect();
        match condition {
            syntax::Condition::All(parts) => Expr::All(each(parts)),
            syntax::Condition::Any(parts) => Expr::Any(each(parts)),
            syntax::Condition::Not(inner) => Expr::Not(self.condition(members, home, inner).into()),
            &syntax::Condition::In { automaton, states } => {
                let automaton = match automaton {
                    Some(name) => self.automaton(members, name),
                    None => home.or_else(|| self.only_automaton(members, states)),
                };
                // After an error any condition will do, since no model is built.
                automaton.map_or(Expr::FALSE, |id| within(id, self.states(members.list[id.index()].draft, states)))
            }
        }
    }

    fn automaton(&mut self, members: &Members, name: Name) -> Option<AutomatonId> {
        let text = self.text(name);
        match members.by_name.get(&*text) {
            Some(&(_, Some(index))) => return Some(AutomatonId::new(index)),
            Some((definition, None)) => {
                if matches!(definition.body, Body::Block { draft } if self.drafts[draft].parameters > 0) {
                    let message = format!("{} is a template, not an automaton of the model", code(spelled(&text)));
                    let error = Diagnostic::new(Code::UnknownAutomaton, name.span, message)
                        .also(definition.span, "defined here");
                    self.diagnostics
                        .push(error.help("name one of its instances, or write `secret …;` inside the template"));
                }
            }
            None => self.report_unknown(
                Kind::Automaton,
                name,
                members.list.iter().filter_map(|member| member.name.as_deref()),
            ),
        }
        None
    }

    fn only_automaton(&mut self, members: &Members, states: Item) -> Option<AutomatonId> {
        let is_beside_blocks = !members.by_name.is_empty() && !self.drafts[TOP_LEVEL].states.names.is_empty();
        if is_beside_blocks || members.list.is_empty() || self.damage.hides_anything {
            return None;
        }
        if members.list.len() == 1 {
            return Some(AutomatonId::new(0));
        }
        let (text, written) = (self.text(states.first()), self.sources.text(states.span()));
        let mut candidates = members.list.iter().take_while(|_| self.speller.spend(1));
        let owner = candidates.find(|member| self.drafts[member.draft].states.names.get(&text).is_some());
        let message = format!("the state {} does not say which automaton it belongs to", code(written));
        let error = Diagnostic::new(Code::UnknownState, states.span(), message);
        self.diagnostics.push(match owner.and_then(|member| member.name.as_deref()) {
            Some(automaton) => error.suggest(format!("{}.{written}", spelled(automaton))),
            None => error.help("with several automata, write `Automaton.state`"),
        });
        None
    }

    fn states(&mut self, draft: usize, item: Item) -> SmallVec<[StateId; 4]> {
        let (names, mut states) = (&self.drafts[draft].states.names, SmallVec::<[StateId; 4]>::new());
        // No error would be reported, and no model built.
        if self.damage.hides_anything {
            return states;
        }
        let mut add = |name: &str| names.get(name).map(|state| states.push(state)).is_some();
        let unknown = match item {
            Item::Name(name) => Some(self.text(name)).filter(|name| !add(name)).map(String::from),
            Item::Range(first, last) => match NameRange::parse(first, last, &self.sources.file(first.span.file).text) {
                Ok(range) => range.find(|name| !add(name)),
                Err(error) => {
                    self.diagnostics.push(*error);
                    None
                }
            },
        };
        if let Some(name) = unknown {
            self.report_unknown_state(&name, draft, &[item.span()]);
        }
        states
    }
}

fn within(automaton: AutomatonId, mut states: SmallVec<[StateId; 4]>) -> Expr {
    states.sort_unstable();
    Expr::In(automaton, states)
}

fn each_state(automaton: AutomatonId, states: &[(StateId, Span)]) -> impl Iterator<Item = Clause> {
    states.iter().map(move |&(state, span)| Clause { condition: Expr::In(automaton, smallvec![state]), span })
}

/// From a condition's first name to its last.
fn extent(condition: &syntax::Condition) -> Span {
    match condition {
        syntax::Condition::In { automaton, states } => {
            automaton.map_or(states.span(), |name| name.span.to(states.span()))
        }
        syntax::Condition::Not(inner) => extent(inner),
        syntax::Condition::All(parts) | syntax::Condition::Any(parts) => {
            extent(&parts[0]).to(extent(&parts[parts.len() - 1]))
        }
    }
}
