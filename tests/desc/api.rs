//! The library's public interface.

use std::time::Duration;

use desc::{Limit, Model, Options, Property, Strength, Verdict};

use crate::harness::{ROOT, assert_contains};

#[test]
fn a_model_is_opened_with_its_imports_and_checks() {
    let model = Model::open(format!("{ROOT}/tests/released/examples/cell.des")).unwrap();
    let check = model.checks().find(|check| check.label() == Some("afterwards")).unwrap();
    assert_eq!((check.property(), check.is_negated()), (Property::LargestK(Strength::Weak), false));
    let Verdict::Leaks(witness) = check.run(&Options::default()) else { panic!("it leaks") };
    assert_eq!((witness.delay(), witness.events().len()), (2, 3));
    assert_eq!(witness.states()[1], ["prototype", "idle", "out"]);
}

#[test]
fn errors_and_limits_are_values() {
    assert_contains(&Model::parse("states a; initial b;").unwrap_err().to_string(), "unknown state `b`");
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(20));
    assert_eq!(
        Model::parse(crate::limits::wheels()).unwrap().check(Property::CurrentState).run(&options),
        Verdict::Unknown(Limit::Time)
    );
}
