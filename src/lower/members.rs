//! Which automata make up the model: the top level, or the blocks and instances.

use rustc_hash::FxHashSet;

use super::draft::{AutomatonBody, AutomatonDefinition, Deferred, Named};
use super::parts::{Member, Members};
use super::resolver::Resolver;
use super::scope::TOP_LEVEL;
use super::unknown::DefinedKind;
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{AutomatonId, EventId, Variable};
use crate::source::{Span, spelled};
use crate::syntax::Declared;

impl Resolver<'_> {
    pub fn members<'a>(&mut self, definitions: &'a [AutomatonDefinition]) -> Members<'a> {
        let mut members = Members::default();
        self.add_variables(&mut members, TOP_LEVEL, None);
        // An index takes every branch and drops indices, so it has to keep several automata of one name.
        let is_indexing = self.context.notes.is_some();
        let unique: Vec<_> =
            definitions.iter().filter(|definition| self.define(&mut members, definition) || is_indexing).collect();
        for definition in unique {
            let Some(member) = self.member(definitions, &members, definition) else { continue };
            let draft = &self.drafts[member.draft];
            let transitions = draft.transitions.len() + draft.foreign.weighted.len();
            let sizes = [transitions, draft.states.names.len(), draft.events.names.len()];
            let size = sizes.into_iter().max().unwrap_or(0) + 10 * (draft.variables.len() + draft.deferred.len());
            if !self.afford(draft.secret_size.max(size as u64), definition.span) {
                break;
            }
            self.add_member(&mut members, member, definition);
        }
        match definitions.first() {
            Some(first) => self.require_blocks_alone(first, &members, definitions),
            None => {
                self.require_initial_state(TOP_LEVEL, None);
                members.list.push(Member::top_level());
            }
        }
        members.only = (members.list.len() == 1).then(AutomatonId::default);
        if is_indexing {
            self.add_unused_drafts(&mut members, definitions);
        }
        members
    }

    fn add_member(&self, members: &mut Members, member: Member, definition: &AutomatonDefinition) {
        let (id, _) = match self.context.notes {
            None => members.names.declare(&definition.name, definition.span),
            // Those of one name make a family, so that the name stands for them all.
            Some(_) => members.names.declare(&format!("{}[{}]", definition.name, members.list.len()), definition.span),
        };
        self.add_variables(members, member.draft, Some(id));
        members.list.push(member);
    }

    /// Only members are read. So for an index, a template without instances becomes one, and so does
    /// the top level beside blocks.
    fn add_unused_drafts(&mut self, members: &mut Members, definitions: &[AutomatonDefinition]) {
        let used: FxHashSet<usize> = members.list.iter().map(|member| member.draft).collect();
        for definition in definitions {
            if let AutomatonBody::Block { draft } = definition.body
                && !used.contains(&draft)
            {
                let parameters = self.drafts[draft].events.names.strings().take(self.drafts[draft].parameters);
                let (arguments, first_variable) = (parameters.map(String::from).collect(), members.variables.len());
                let member = Member { draft, arguments, first_variable, ..Member::top_level() };
                self.add_member(members, member, definition);
            }
        }
        if !used.contains(&TOP_LEVEL) {
            members.list.push(Member::top_level());
        }
        if let Some(notes) = &mut self.context.notes {
            notes.only_draft = members.only.map(|only| members.get(only).draft);
        }
    }

    fn add_variables(&self, members: &mut Members, draft: usize, owner: Option<AutomatonId>) {
        let draft = &self.drafts[draft];
        for ((id, name), variable) in draft.variable_names.declared().zip(&draft.variables) {
            members.variables.push(Variable {
                name: name.into(),
                owner,
                domain: variable.domain,
                initial: variable.initial,
                span: draft.variable_names.spans[id.index()],
                records: None,
            });
        }
    }

    fn define<'a>(&mut self, members: &mut Members<'a>, definition: &'a AutomatonDefinition) -> bool {
        let first = *members.definitions.entry(&definition.name).or_insert(definition);
        let is_first = std::ptr::eq(first, definition);
        if !is_first && !self.damage.hides_anything {
            let message = format!("the automaton {} is defined twice", code(spelled(&definition.name)));
            let error = Diagnostic::new(Code::DuplicateAutomaton, definition.span, message);
            let error = match first.span == definition.span {
                true => error.label("this is read more than once").help("give it the loop's index, as in `Name[i]`"),
                false => error
                    .label("defined again here")
                    .also(first.span, "first defined here")
                    .help("give one of them another name"),
            };
            self.report_once(error);
        }
        is_first
    }

    /// `None` for a template, and after an error.
    fn member(
        &mut self,
        all: &[AutomatonDefinition],
        members: &Members,
        definition: &AutomatonDefinition,
    ) -> Option<Member> {
        let (name, first_variable) = (Some(definition.name.clone()), members.variables.len());
        match &definition.body {
            &AutomatonBody::Block { draft } => {
                self.require_initial_state(draft, Some(definition));
                let member = Member {
                    name,
                    template: None,
                    span: definition.span,
                    draft,
                    arguments: Vec::new(),
                    first_variable,
                };
                (self.drafts[draft].parameters == 0).then_some(member)
            }
            AutomatonBody::Instance { template, arguments, monitor, span } => {
                let draft = self.template(all, members, template, arguments.len(), *span)?;
                let span = members.definitions[&template.text[..]].span;
                if let Some(keyword) = monitor.filter(|_| !self.drafts[draft].is_monitor) {
                    let message = format!("the template {} is not a monitor", code(spelled(&template.text)));
                    let error = Diagnostic::new(Code::WrongArguments, keyword, message).also(span, "defined here");
                    self.diagnostics
                        .push(error.help("an instance is a monitor when its template is; write `monitor` there"));
                }
                let text = |&argument: &EventId| self.drafts[TOP_LEVEL].events.names.name(argument).into();
                let (template, arguments) = (Some(template.text.clone()), arguments.iter().map(text).collect());
                Some(Member { name, template, span, draft, arguments, first_variable })
            }
        }
    }

    fn template(
        &mut self,
        all: &[AutomatonDefinition],
        members: &Members,
        name: &Named,
        arguments: usize,
        call: Span,
    ) -> Option<usize> {
        let drafts = self.drafts;
        let template_draft = |definition: &AutomatonDefinition| match definition.body {
            AutomatonBody::Block { draft } if drafts[draft].parameters > 0 => Some(draft),
            _ => None,
        };
        let text = &name.text;
        let Some(&definition) = members.definitions.get(&text[..]) else {
            let templates = all.iter().filter(|definition| template_draft(definition).is_some());
            self.report_unknown(DefinedKind::Template, name, templates.map(|definition| &*definition.name));
            return None;
        };
        let shown = code(spelled(text));
        let error = match template_draft(definition) {
            Some(draft) if drafts[draft].parameters == arguments => return Some(draft),
            _ if self.damage.hides_anything => return None,
            Some(draft) => {
                let (wanted, parameters) = (drafts[draft].parameters, &drafts[draft].events.names);
                let message = format!("{shown} takes {}, but is given {arguments}", count(wanted, "argument"));
                let signature = parameters.strings().take(wanted.min(30)).map(spelled).collect::<Vec<_>>().join(", ");
                let help =
                    format!("give one event for each parameter of {}", code(format!("{}({signature})", spelled(text))));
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

    fn require_initial_state(&mut self, draft: usize, block: Option<&AutomatonDefinition>) {
        let draft = &self.drafts[draft];
        let is_initial = |(statement, _): &(Deferred, _)| matches!(statement, Deferred::List(Declared::Initial, _));
        let has_initial =
            !draft.initial.is_empty() || !draft.foreign.initial.is_empty() || draft.deferred.iter().any(is_initial);
        if has_initial || draft.is_stateless() || self.is_damaged() {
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

    fn require_blocks_alone(
        &mut self,
        first: &AutomatonDefinition,
        members: &Members,
        definitions: &[AutomatonDefinition],
    ) {
        if self.is_damaged() {
            return;
        }
        let first_transition = self.drafts[TOP_LEVEL].deferred.iter().find_map(|(statement, _)| match statement {
            Deferred::Transitions(transitions) => Some(transitions.hops[0].events[0].span()),
            Deferred::List(Declared::Initial, list) => Some(list[0].span()),
            _ => None,
        });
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
        } else if let Some(span) = first_transition {
            let error =
                Diagnostic::new(Code::Misplaced, span, "this cannot stand at the top level beside `automaton` blocks")
                    .also(first.span, "the model has blocks");
            self.diagnostics.push(error.help("wrap it in a block of its own: `automaton Clock { on tick …; }`"));
        } else if members.list.is_empty()
            && definitions.iter().all(|definition| matches!(definition.body, AutomatonBody::Block { .. }))
        {
            let help =
                format!("add an instance, as in {}", code(format!("automaton A = {}(…);", spelled(&first.name))));
            let message = "the model has only templates, and so no initial state";
            self.diagnostics.push(Diagnostic::new(Code::NoInitialState, first.span, message).help(help));
        }
    }
}
