//! Which automata make up the model: the top level, or the blocks and instances.

use rustc_hash::FxHashMap;

use super::draft::{Body, Definition, Draft, TOP_LEVEL};
use super::read::too_many_transitions;
use super::resolve::Resolver;
use super::unknown::Kind;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::EventId;
use crate::source::{Span, spelled};
use crate::syntax::Name;
use crate::wording::{code, count};

pub struct Member {
    pub name: Option<String>,
    pub template: Option<String>,
    pub draft: usize,
    /// For each of the draft's events, the model's, unless it is undeclared.
    pub events: Vec<Option<EventId>>,
}

pub struct Members<'a> {
    pub list: Vec<Member>,
    /// Every automaton's name, templates included, and its place in the list if it has one.
    pub by_name: FxHashMap<&'a str, (&'a Definition, Option<usize>)>,
}

impl Members<'_> {
    pub fn into_list(self) -> Vec<Member> {
        self.list
    }
}

impl<'a> Resolver<'a> {
    pub fn members(&mut self, definitions: &'a [Definition]) -> Members<'a> {
        let mut members = Members { list: Vec::new(), by_name: FxHashMap::default() };
        let unique: Vec<_> = definitions.iter().filter(|definition| self.define(&mut members, definition)).collect();
        let mut size = 0;
        for definition in unique {
            let found = match &definition.body {
                &Body::Block { draft } => {
                    self.require_initial_state(draft, Some(definition));
                    (self.drafts[draft].parameters == 0).then_some((draft, None, &[][..]))
                }
                Body::Instance { template, arguments, span } => {
                    let draft = self.template(definitions, &members, *template, arguments.len(), *span);
                    draft.map(|draft| (draft, Some(self.text(*template).into()), &arguments[..]))
                }
            };
            let Some((draft, template, arguments)) = found else { continue };
            let body = &self.drafts[draft];
            size += body
                .secret_size
                .max(body.transitions.len().max(body.states.names.len()).max(body.events.names.len()) as u64);
            if size > limits::TRANSITIONS {
                self.diagnostics.push(too_many_transitions(definition.span));
                break;
            }
            members.by_name.insert(&definition.name, (definition, Some(members.list.len())));
            members.list.push(self.member(Some(definition.name.clone()), template, draft, arguments));
        }
        match definitions.first() {
            Some(first) => self.require_blocks_alone(first, &members, definitions),
            None => {
                self.require_initial_state(TOP_LEVEL, None);
                members.list.push(self.member(None, None, TOP_LEVEL, &[]));
            }
        }
        members
    }

    fn define(&mut self, members: &mut Members<'a>, definition: &'a Definition) -> bool {
        let &mut (first, _) = members.by_name.entry(&definition.name).or_insert((definition, None));
        let is_first = std::ptr::eq(first, definition);
        if !is_first && !self.damage.hides_anything {
            let message = format!("the automaton {} is defined twice", code(spelled(&definition.name)));
            let error = Diagnostic::new(Code::DuplicateAutomaton, definition.span, message).label("defined again here");
            self.diagnostics.push(error.also(first.span, "first defined here").help("give one of them another name"));
        }
        is_first
    }

    fn member(&self, name: Option<String>, template: Option<String>, draft: usize, arguments: &[EventId]) -> Member {
        let own = (arguments.len()..self.drafts[draft].events.names.len())
            .map(|local| self.event(draft, EventId::new(local)));
        let events = arguments.iter().map(|&argument| self.event(TOP_LEVEL, argument)).chain(own).collect();
        Member { name, template, draft, events }
    }

    fn template(
        &mut self,
        all: &[Definition],
        members: &Members,
        name: Name,
        arguments: usize,
        call: Span,
    ) -> Option<usize> {
        let drafts = self.drafts;
        let template_draft = |definition: &Definition| match definition.body {
            Body::Block { draft } if drafts[draft].parameters > 0 => Some(draft),
            _ => None,
        };
        let text = self.text(name);
        let Some(&(definition, _)) = members.by_name.get(&*text) else {
            let templates = all.iter().filter(|definition| template_draft(definition).is_some());
            self.report_unknown(Kind::Template, name, templates.map(|definition| &*definition.name));
            return None;
        };
        let shown = code(spelled(&text));
        let error = match template_draft(definition) {
            Some(draft) if drafts[draft].parameters == arguments => return Some(draft),
            _ if self.damage.hides_anything => return None,
            Some(draft) => {
                let (wanted, parameters) = (drafts[draft].parameters, &drafts[draft].events.names);
                let message = format!("{shown} takes {}, but is given {arguments}", count(wanted, "argument"));
                let signature = parameters.strings().take(wanted.min(30)).map(spelled).collect::<Vec<_>>().join(", ");
                let help = format!(
                    "give one event for each parameter of {}",
                    code(format!("{}({signature})", spelled(&text)))
                );
                Diagnostic::new(Code::WrongArguments, call, message).help(help)
            }
            None => Diagnostic::new(
                Code::WrongArguments,
                name.span,
                format!("{shown} is not a template, so it takes no arguments"),
            )
            .help("a template has parameters, as in `automaton Worker(take, put) { … }`"),
        };
        self.diagnostics.push(error.also(definition.span, "defined here"));
        None
    }

    fn require_initial_state(&mut self, draft: usize, block: Option<&Definition>) {
        let draft = &self.drafts[draft];
        if !draft.initial.is_empty() || !draft.foreign.initial.is_empty() || self.damage.is_present {
            return;
        }
        let subject = block.map_or("the model".into(), |block| format!("the automaton {}", code(spelled(&block.name))));
        let span = block.map(|block| block.span).or(draft.states.spans.first().copied()).unwrap_or_default();
        let error = Diagnostic::new(Code::NoInitialState, span, format!("{subject} has no initial state"));
        let statement = draft.states.names.strings().next().map(|first| code(format!("initial {};", spelled(first))));
        self.diagnostics.push(error.help(match statement {
            Some(statement) if draft.foreign.is_present => {
                format!("`import` this file from a `.des` file that says {statement}")
            }
            Some(statement) => format!("say where it starts, as in {statement}"),
            None => "declare states and say where it starts, as in `states idle, busy; initial idle;`".into(),
        }));
    }

    fn require_blocks_alone(&mut self, first: &Definition, members: &Members, definitions: &[Definition]) {
        if self.damage.is_present {
            return;
        }
        if let Some(&span) = self.drafts[TOP_LEVEL].states.spans.first() {
            let error = Diagnostic::new(
                Code::Misplaced,
                span,
                "states cannot stand at the top level beside `automaton` blocks",
            )
            .also(first.span, "the model has blocks")
            .help(
                "wrap the top level's states and transitions, or their `import`, in a block: `automaton Plant { … }`",
            );
            self.diagnostics.push(error);
        } else if members.list.is_empty()
            && definitions.iter().all(|definition| matches!(definition.body, Body::Block { .. }))
        {
            let help =
                format!("add an instance, as in {}", code(format!("automaton A = {}(…);", spelled(&first.name))));
            let message = "the model has only templates, and so no initial state";
            self.diagnostics.push(Diagnostic::new(Code::NoInitialState, first.span, message).help(help));
        }
    }
}

impl Member {
    /// The events on its transitions and in its own `events` statements, sorted.
    pub fn alphabet(&self, draft: &Draft) -> Vec<EventId> {
        let mut is_known = vec![false; self.events.len()];
        draft.transitions.iter().for_each(|transition| is_known[transition.event.index()] = true);
        let declared = draft.events.declared().skip(draft.parameters).map(|(event, _)| event);
        if self.name.is_some() {
            declared.chain(draft.listed_parameters.iter().copied()).for_each(|event| is_known[event.index()] = true);
        }
        let known = self.events.iter().zip(is_known).filter_map(|(&event, is_known)| event.filter(|_| is_known));
        let mut alphabet: Vec<EventId> = known.collect();
        alphabet.sort_unstable();
        alphabet.dedup();
        alphabet
    }
}
