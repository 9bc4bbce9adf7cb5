//! The diagrams against the plain meaning of expressions and steps.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Encoding;
use super::random::{Generator, all_states, successors};
use crate::base::budget::Budget;
use crate::diagram::Direction;
use crate::model::{EventId, Expr, Model, NewValue, Operator, Stepper, Update, VariableId};
use crate::source::Span;

fn encode(model: &Model) -> Encoding<'_> {
    Encoding::new(model, &Budget::unlimited()).unwrap()
}

#[test]
fn an_expression_has_the_value_that_it_evaluates_to() {
    let bounds = [(-3, 3), (0, 2), (i64::MAX - 1, i64::MAX), (i64::MIN, i64::MIN + 1)];
    let (mut defined, mut undefined) = (0, 0);
    for seed in 0..250 {
        let mut generator = Generator::new(Rng::with_seed(seed), 1, &bounds[..if seed % 5 == 0 { 4 } else { 2 }]);
        let exprs = [generator.number(2), generator.condition(2)];
        let (encoding, states) = (encode(&generator.model), all_states(&generator.model));
        for expr in &exprs {
            for state in &states {
                let agrees = match expr.value(state) {
                    Some(number) => Expr::binary(Operator::Equal, expr.clone(), Expr::integer(number)),
                    None => Expr::IsUndefined(expr.clone().into()),
                };
                *if expr.value(state).is_some() { &mut defined } else { &mut undefined } += 1;
                let outside =
                    encoding.diagrams.and_not(&encoding.singleton(state).unwrap(), &encoding.holds(&agrees).unwrap());
                assert!(outside.unwrap().is_false(), "seed {seed}: {expr:?} in {state:?}");
            }
        }
    }
    assert!(defined > 5000 && undefined > 1000, "too few cases: {defined}, {undefined}");
}

#[test]
fn a_relation_has_exactly_the_steps_of_its_event() {
    let (mut steps, mut spread) = (0, 0);
    for seed in 0..120 {
        let model = if seed % 4 == 0 { Generator::model_with_seats(seed) } else { Generator::model(seed) };
        let (encoding, stepper, states) = (encode(&model), Stepper::new(&model), all_states(&model));
        spread += encoding.layout.fields.iter().filter(|field| field.is_spread).count();
        let members = |set| BTreeSet::from_iter(encoding.list(&set, usize::MAX).unwrap());
        let initial = states.iter().filter(|&state| model.is_initial(state)).cloned().collect();
        assert_eq!(members(encoding.initial().unwrap()), initial, "seed {seed}");
        for event in (0..model.events.len()).map(EventId::new) {
            let relation = [encoding.relation(event).unwrap()];
            for state in &states {
                let image = encoding.diagrams.image(&encoding.singleton(state).unwrap(), &relation, Direction::Forward);
                let expected = successors(&stepper, state, event);
                steps += expected.len();
                assert_eq!(members(image.unwrap()), expected, "seed {seed}: {event:?} from {state:?}");
            }
        }
    }
    assert!(steps > 10_000 && spread > 20, "too few cases: {steps}, {spread}");
}

#[test]
fn wide_variables_that_are_added_stay_small() {
    let wide = (0, i64::from(u32::MAX));
    let mut generator = Generator::new(Rng::with_seed(0), 1, &[wide, wide]);
    let [first, second] = [0, 1].map(|index| Expr::Variable(VariableId::new(index)));
    let value = NewValue::Exactly(Expr::binary(Operator::Add, first.clone(), second));
    generator.add_rule(0, Expr::TRUE, vec![Update { place: first, value, span: Span::default() }]);
    let encoding = encode(&generator.model);
    let relation = encoding.relation(generator.model.automata[0].rules[0].event).unwrap();
    assert!(encoding.diagrams.listing(&relation.pairs).unwrap().inner().len() < 1000);
}
