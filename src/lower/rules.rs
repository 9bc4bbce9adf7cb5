//! Transitions that have indices, a guard, a weight or updates.

use std::sync::Arc;

use super::behaviour::Behaviour;
use super::evaluate::{Evaluator, Failed, Outcome, Want};
use super::hazards::{Attempt, Suspect};
use super::list::ranges_of_one_length;
use super::occurrences::Usage;
use super::parts::Members;
use super::pattern::{Match, Pattern};
use super::resolver::Resolver;
use super::scope::ScopeId;
use super::term::Typed;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{
    Amount, AutomatonId, EventId, Expr, Lookup, Operator, Origin, Rule, StateId, Transition, Type, Update, Value,
    Weight,
};
use crate::source::Span;
use crate::syntax::{Expression, Item, Transitions};

/// What an arrow's events come to.
#[derive(Default)]
struct Events {
    /// Each with the condition that the indices which read variables choose it, and its place.
    choices: Vec<(EventId, Expr, Span)>,
    /// For each item with such indices, an expression that is undefined where they choose no event.
    selections: Vec<(Expr, Span)>,
}

impl Resolver<'_> {
    pub fn transitions(
        &mut self,
        members: &Members,
        member: AutomatonId,
        statement: &Transitions,
        scope: ScopeId,
        own: &mut Behaviour,
    ) -> Outcome<()> {
        // Everything is read before anything fails, so that each part's error is reported.
        let mut evaluator = self.evaluator(members, Some(member));
        let guard = statement.guard.as_ref().map(|guard| evaluator.condition(&guard.condition, scope, Want::Value));
        let weight = statement.weight.as_ref().map(|weight| weight_in(&mut evaluator, weight, member, scope));
        let mut updates = Vec::new();
        let has_read_updates = evaluator.updates(&statement.updates, member, scope, &mut updates);
        let sources = states(&statement.sources, |item| evaluator.states(item, member, scope, Usage::InList));
        let mut hops = Vec::new();
        for hop in &statement.hops {
            hops.push((
                events(&mut evaluator, &hop.events, scope),
                states(&hop.targets, |item| evaluator.target_states(item, member, scope)),
            ));
        }
        let guard = guard.transpose()?.map_or(Expr::TRUE, |typed| typed.expr);
        let updates: Arc<[Update]> = has_read_updates.map(|()| updates.into())?;
        let mut weight = weight.transpose()?;
        // With a clause it is not bare, even if the clause comes to nothing, as `do all(i in 1..0: …)` does.
        if let Some(span) = statement.first_clause().filter(|_| statement.guard.is_none() && updates.is_empty()) {
            weight.get_or_insert(Weight { amount: Amount::Decimal(1.0), span });
        }
        let (mut sources, mut source_items) = (sources?, &statement.sources);
        for (hop, (events, targets)) in statement.hops.iter().zip(hops) {
            let (events, targets) = (events?, targets?);
            if sources.len() == targets.len() && sources != targets {
                self.diagnostics.extend(ranges_of_one_length(source_items, &hop.targets, sources.len()));
            }
            let attempt = Attempt {
                automaton: member,
                sources: (!statement.is_on()).then_some(&sources),
                guard: &guard,
                guard_span: statement.guard.as_ref().map(|guard| guard.span),
                updates: &updates,
                choices: &events.choices,
            };
            self.add_transitions(&attempt, weight.as_ref(), &targets, hop.events[0].span(), own)?;
            self.suspects.extend(Suspect::of_attempt(&attempt, &events.selections, &members.variables));
            (sources, source_items) = (targets, &hop.targets);
        }
        Ok(())
    }

    fn add_transitions(
        &mut self,
        attempt: &Attempt,
        weight: Option<&Weight>,
        targets: &[StateId],
        span: Span,
        own: &mut Behaviour,
    ) -> Outcome<()> {
        /// A rule takes about as much memory as this many plain transitions.
        const RULE_SIZE: u64 = 8;
        let pairs = attempt.sources.map_or(1, |sources| sources.len() as u64 * targets.len() as u64);
        for (event, is_chosen, written) in attempt.choices {
            let (event, guard) = (*event, Expr::all([attempt.guard.clone(), is_chosen.clone()]));
            own.alphabet.push(event);
            if guard == Expr::FALSE {
                own.switched_off.add_transitions(event, targets);
                continue;
            }
            let is_plain = guard == Expr::TRUE && attempt.updates.is_empty();
            let plain_weight = weight.map_or(Some(1.0), Weight::constant).filter(|_| is_plain);
            if !self.afford(pairs.saturating_mul(if plain_weight.is_some() { 1 } else { RULE_SIZE }), span) {
                return Err(Failed);
            }
            let (weight, updates, guard_span) = (weight.cloned(), attempt.updates.clone(), attempt.guard_span);
            let rule = Rule { source: None, target: None, event, guard, weight, updates, span: *written, guard_span };
            let Some(sources) = attempt.sources else {
                own.rules.push(rule);
                continue;
            };
            for &source in sources {
                for &target in targets {
                    let transition = Transition { source, event, target };
                    match plain_weight {
                        Some(_) if rule.is_bare() => own.transitions.push((transition, *written)),
                        Some(weight) => own.weighted.push((transition, weight, *written)),
                        None => own.rules.push(Rule { source: Some(source), target: Some(target), ..rule.clone() }),
                    }
                }
            }
        }
        Ok(())
    }
}

fn weight_in(evaluator: &mut Evaluator, written: &Expression, member: AutomatonId, scope: ScopeId) -> Outcome<Weight> {
    let weight = evaluator.weight(written, scope)?;
    if evaluator.parts.is_some_and(|parts| parts.draft_of(member).is_monitor) {
        let error = Diagnostic::new(Code::BadWeight, written.span, "a monitor's transition cannot have a `weight`");
        return Err(
            evaluator.report(error.help("a monitor never changes a chance; to do that, make it an `automaton`"))
        );
    }
    Ok(weight)
}

fn states(items: &[Item], resolve: impl FnMut(&Item) -> Outcome<Vec<StateId>>) -> Outcome<Vec<StateId>> {
    let each: Vec<_> = items.iter().map(resolve).collect();
    Ok(each.into_iter().collect::<Outcome<Vec<_>>>()?.concat())
}

fn events(evaluator: &mut Evaluator, items: &[Item], scope: ScopeId) -> Outcome<Events> {
    let each: Vec<_> = items.iter().map(|item| evaluator.event_matches(item, scope, Usage::InList)).collect();
    let mut events = Events::default();
    for (pattern, matches) in each.into_iter().collect::<Outcome<Vec<_>>>()?.into_iter().flatten() {
        let indices: Vec<&Typed> = pattern.variable_indices().map(|(typed, _)| typed).collect();
        for event in &matches {
            let tests = indices.iter().zip(&event.values).map(|(index, &number)| has_value(index, number));
            events.choices.push((event.id, Expr::all(tests), pattern.span));
        }
        if !indices.is_empty() && !matches.is_empty() {
            evaluator.keep(matches.len() as u64, pattern.span)?;
            events.selections.push((selection(evaluator, &pattern, &matches), pattern.span));
        }
    }
    Ok(events)
}

fn has_value(index: &Typed, number: i64) -> Expr {
    match index.kind {
        Type::Bool if number == 0 => index.expr.clone().negated(),
        Type::Bool => index.expr.clone(),
        kind => Expr::binary(Operator::Equal, index.expr.clone(), Expr::Constant(Value { kind, number })),
    }
}

fn selection(evaluator: &Evaluator, pattern: &Pattern, matches: &[Match<EventId>]) -> Expr {
    let mut entries: Vec<_> = matches.iter().map(|event| (event.values.clone(), Expr::TRUE)).collect();
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    entries.dedup();
    let lookup = Lookup { origin: Origin::Family(pattern.pieces(&evaluator.context.enumerations)), entries };
    Expr::Select(lookup.into(), pattern.variable_indices().map(|(typed, _)| typed.expr.clone()).collect())
}
