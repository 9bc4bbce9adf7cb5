//! What the statements of one automaton say, in the model's own events.

use smallvec::SmallVec;

use super::chance::prior_over_states;
use super::draft::{Deferred, Draft};
use super::evaluate::{Outcome, Want};
use super::hazards::Suspect;
use super::occurrences::Usage;
use super::parts::Members;
use super::resolver::Resolver;
use super::scope::{ScopeId, TOP_LEVEL};
use super::warnings::SwitchedOff;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{AutomatonId, Clause, EventId, Rule, StateId, Transition, Weight};
use crate::source::Span;
use crate::syntax::{Declared, Expression, Item};

#[derive(Default)]
pub struct Behaviour {
    /// For each of the draft's events, the model's: one, a family, or none if it is undeclared.
    pub events: Vec<SmallVec<[EventId; 1]>>,
    pub has_unknown_event: bool,
    /// The events that it knows, sorted.
    pub alphabet: Vec<EventId>,
    /// Those that are not among the draft's, each with the place of its event.
    pub transitions: Vec<(Transition, Span)>,
    /// Plain transitions that are not bare, each with its weight and the place of its event.
    pub weighted: Vec<(Transition, f64, Span)>,
    pub rules: Vec<Rule>,
    pub switched_off: SwitchedOff,
    pub initial: Vec<(StateId, Span)>,
    pub observable: Listing,
    pub unobservable: Listing,
    pub inputs: Listing,
    pub uncontrollable: Listing,
    pub initially: Vec<Clause>,
    pub priors: Vec<Weight>,
}

/// The events that the statements of one kind list, such as `observable`.
#[derive(Default)]
pub struct Listing {
    /// Where the first one is. It may list an empty family.
    pub span: Option<Span>,
    pub events: Vec<(EventId, Span)>,
}

impl Listing {
    fn add(&mut self, events: &[EventId], span: Span) {
        self.span.get_or_insert(span);
        self.events.extend(events.iter().map(|&event| (event, span)));
    }
}

impl Resolver<'_> {
    /// That of a member, or of the top level beside blocks.
    pub fn behaviour(&mut self, members: &Members, member: Option<AutomatonId>) -> Behaviour {
        let draft = &self.drafts[member.map_or(TOP_LEVEL, |member| members.get(member).draft)];
        let arguments = member.map_or(&[][..], |member| &members.get(member).arguments);
        let names = arguments.iter().map(String::as_str).chain(draft.events.names.strings().skip(arguments.len()));
        let switched_off = draft.switched_off.with_arguments(draft.events.names.strings(), arguments);
        let mut own = Behaviour { initial: draft.initial.clone(), switched_off, ..Behaviour::default() };
        for events in names.map(|name| self.events.members(name)) {
            own.has_unknown_event |= events.is_none();
            own.events.push(events.unwrap_or_default());
        }
        for (listing, list) in [(&mut own.observable, &draft.observable), (&mut own.unobservable, &draft.unobservable)]
        {
            for &(local, span) in list {
                listing.add(&own.events[local.index()], span);
            }
        }
        self.know_plain_events(draft, member.is_some() && members.has_blocks(), &mut own);
        for (statement, scope) in &draft.deferred {
            // Beside blocks, the top level's transitions and states have had their error.
            match (statement, member) {
                (Deferred::Transitions(transitions), Some(member)) => {
                    self.transitions(members, member, transitions, *scope, &mut own).ok();
                }
                (Deferred::Transitions(_), None) | (Deferred::List(Declared::Initial, _), None) => {}
                (Deferred::List(declared, list), _) => {
                    for item in list.iter() {
                        self.list_item(members, member, *declared, item, *scope, &mut own).ok();
                    }
                }
                (Deferred::Initially(condition), _) => {
                    own.initially.extend(self.initially(members, member, condition, *scope).ok())
                }
                (Deferred::Prior(weight), _) => {
                    own.priors.extend(self.evaluator(members, member).weight(weight, *scope).ok());
                }
            }
        }
        own.alphabet.sort_unstable();
        own.alphabet.dedup();
        if let Some(member) = member {
            own.rules.extend(self.foreign_rules(members, member, &own.events));
            for &(transition, weight, span) in &draft.foreign.weighted {
                let events = own.events[transition.event.index()].iter();
                own.weighted.extend(events.map(|&event| (Transition { event, ..transition }, weight, span)));
            }
            if own.initial.is_empty() {
                own.priors.extend(prior_over_states(member, &draft.foreign.prior));
            }
            self.complete_initial(draft, members.get(member).span, &mut own);
        }
        own
    }

    /// An automaton knows the events on its transitions, and a block those of its `events` statements too.
    fn know_plain_events(&mut self, draft: &Draft, is_block: bool, own: &mut Behaviour) {
        let mut uses = vec![0u64; own.events.len()];
        for transition in draft.transitions.iter().chain(draft.foreign.weighted.iter().map(|(it, ..)| it)) {
            uses[transition.event.index()] += 1;
        }
        for ((events, &uses), &span) in own.events.iter().zip(&uses).zip(&draft.events.spans) {
            if uses > 0 && self.afford(uses.saturating_mul(events.len().saturating_sub(1) as u64), span) {
                own.alphabet.extend(events);
            }
        }
        if is_block {
            let declared = draft.events.declared().skip(draft.parameters).map(|(event, _)| event);
            for event in declared.chain(draft.listed_parameters.iter().copied()) {
                own.alphabet.extend(&own.events[event.index()]);
            }
        }
    }

    fn list_item(
        &mut self,
        members: &Members,
        member: Option<AutomatonId>,
        declared: Declared,
        item: &Item,
        scope: ScopeId,
        own: &mut Behaviour,
    ) -> Outcome<()> {
        let (mut evaluator, span) = (self.evaluator(members, member), item.span());
        match (declared, member) {
            (Declared::Initial, Some(member)) => {
                own.initial.extend(
                    evaluator.states(item, member, scope, Usage::InList)?.into_iter().map(|state| (state, span)),
                );
            }
            (Declared::Events, _) => own.alphabet.extend(evaluator.events(item, scope, Usage::InList)?),
            (Declared::Observable, _) => own.observable.add(&evaluator.events(item, scope, Usage::InList)?, span),
            (Declared::Unobservable, _) => own.unobservable.add(&evaluator.events(item, scope, Usage::InList)?, span),
            (Declared::Input, _) => own.inputs.add(&evaluator.events(item, scope, Usage::InList)?, span),
            (Declared::Uncontrollable, _) => {
                own.uncontrollable.add(&evaluator.events(item, scope, Usage::InList)?, span);
            }
            (Declared::Initial | Declared::States, _) => {}
        }
        Ok(())
    }

    fn initially(
        &mut self,
        members: &Members,
        member: Option<AutomatonId>,
        written: &Expression,
        scope: ScopeId,
    ) -> Outcome<Clause> {
        let condition = self.evaluator(members, member).condition(written, scope, Want::Value)?.expr;
        self.suspects.extend(Suspect::of_condition(&condition, None, written.span));
        Ok(Clause { condition, span: written.span })
    }

    fn complete_initial(&mut self, draft: &Draft, span: Span, own: &mut Behaviour) {
        if own.initial.is_empty() {
            own.initial =
                if draft.is_stateless() { vec![(StateId::new(0), span)] } else { draft.foreign.initial.clone() };
        }
        own.initial.sort_unstable();
        own.initial.dedup_by_key(|&mut (state, _)| state);
        if own.initial.is_empty() && !self.is_damaged() && !self.diagnostics.iter().any(Diagnostic::is_error) {
            let span = draft.states.spans.first().copied().unwrap_or(span);
            let error = Diagnostic::new(Code::NoInitialState, span, "this automaton has no initial state");
            self.diagnostics.push(error.help("its `initial` statement names only an empty range"));
        }
    }
}
