//! A net as variables, and one automaton without states that has a rule for each transition.

use super::net::{Link, Net, NetTransition};
use crate::formats::foreign::{Foreign, ForeignAutomaton, ForeignEvent, ForeignVariable};
use crate::model::{Clause, Domain, EventId, Expr, NewValue, Operator, Rule, Type, Update, VariableId};

pub fn foreign(net: &Net, bounds: &[i64]) -> Foreign {
    let mut automaton = ForeignAutomaton { name: Some((net.name.clone(), net.span)), ..ForeignAutomaton::default() };
    for transition in &net.transitions {
        let hidden = transition.is_hidden.then_some(transition.span);
        let event =
            automaton.add_event(&transition.name, ForeignEvent { span: transition.span, hidden, ..Default::default() });
        automaton.rules.push(rule(transition, event));
    }
    let mut foreign = Foreign::from(automaton);
    for (place, &high) in net.places.iter().zip(bounds) {
        let (name, domain) = (place.name.clone(), Domain { kind: Type::Integer, low: 0, high });
        foreign.data.variables.push(ForeignVariable { name, span: place.span, domain, initial: Some(place.initial) });
    }
    // pm4py writes an empty marking where none was given.
    let finals: Vec<_> = net.final_markings.iter().filter(|(tokens, _)| tokens.iter().any(|&own| own > 0)).collect();
    if let Some(&&(_, span)) = finals.first() {
        let is_at =
            |tokens: &[i64]| Expr::all((0..).zip(tokens).map(|(place, &own)| compare(place, Operator::Equal, own)));
        foreign.data.marked.push(Clause { condition: Expr::any(finals.iter().map(|(tokens, _)| is_at(tokens))), span });
    }
    foreign
}

fn rule(transition: &NetTransition, event: EventId) -> Rule {
    let update = |link: &Link| {
        let place = Expr::Variable(VariableId::new(link.place));
        let value = match link.change() {
            _ if link.resets => Expr::integer(link.gives),
            0 => return None,
            change @ 1.. => Expr::binary(Operator::Add, place.clone(), Expr::integer(change)),
            change => Expr::binary(Operator::Subtract, place.clone(), Expr::integer(-change)),
        };
        Some(Update { place, value: NewValue::Exactly(value), span: transition.span })
    };
    let (guard, updates) = (is_enabled(transition), transition.links.iter().filter_map(update).collect());
    Rule { source: None, target: None, event, guard, updates, weight: None, span: transition.span, guard_span: None }
}

pub fn is_enabled(transition: &NetTransition) -> Expr {
    let mut conjuncts = Vec::new();
    for link in &transition.links {
        if link.least > 0 {
            conjuncts.push(compare(link.place, Operator::GreaterOrEqual, link.least));
        }
        conjuncts.extend(link.most.map(|most| compare(link.place, Operator::LessOrEqual, most)));
    }
    Expr::all(conjuncts)
}

pub fn compare(place: usize, operator: Operator, tokens: i64) -> Expr {
    Expr::binary(operator, Expr::Variable(VariableId::new(place)), Expr::integer(tokens))
}
