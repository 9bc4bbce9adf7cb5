//! The library's public interface.

use std::time::Duration;

use desc::{
    Answer, LargestK, Limit, Model, Options, Picture, PictureFormat, Property, Settings, Strength, Value, Verdict,
};

use crate::harness::{Folder, ROOT, assert_contains, project_file, project_files};
use crate::values::PIN;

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

#[test]
fn constants_values_and_reachability_are_offered() {
    let mut settings = Settings::default();
    settings.constants.push(("DIGITS".into(), "3".into()));
    let model = Model::parse_with(format!("{PIN}check late: reachable at == 3;"), &settings).unwrap();
    assert_eq!(model.variables(), ["pin[0]", "pin[1]", "pin[2]", "at", "wrong"]);
    assert_eq!(model.checks().count(), 1);

    let [leak, reached] = model.run_checks(&Options::default()).try_into().unwrap();
    let (Answer::Leaks(witness), Answer::Reachable(run)) = (leak.answer(), reached.answer()) else {
        panic!("{leak:?}")
    };
    assert_eq!(witness.candidates(), [[witness.values()[0][0].clone()]]);
    assert_eq!(run.values()[3][3..], [Value::Integer(3), Value::Bool(false)]);
    assert_eq!((leak.passed(), reached.passed(), reached.label()), (false, true, Some("late")));
    assert_contains(leak.explanation(), "the intruder learns");
}

#[test]
fn other_checks_are_asked_of_the_files_as_they_were_read() {
    let folder = Folder::new().with("pin.des", PIN).with("top.des", "import \"pin.des\";");
    let model = Model::open(folder.path("top.des")).unwrap();
    assert_eq!(model.warnings()[0].code, "W008");
    folder.write("pin.des", "broken");
    let asked = model.with_checks(&["K-step weak max"]).unwrap();
    assert_eq!(asked.run_checks(&Options::default())[0].largest_k(), Some(LargestK::None));
    assert!(asked.show(Picture::Leak, PictureFormat::Svg, &Options::default()).unwrap().starts_with("<svg"));
    let error = model.with_checks(&["current-state of nothing"]).unwrap_err();
    assert_eq!(
        error.diagnostics().iter().map(|it| (it.code, it.line, it.column)).collect::<Vec<_>>(),
        [("E206", 1, 24)]
    );
}

#[test]
fn another_thread_can_end_a_check() {
    let (model, options) = (Model::parse(crate::limits::wheels()).unwrap(), Options::default());
    let verdict = std::thread::scope(|scope| {
        let running = scope.spawn(|| model.check(Property::CurrentState).run(&options));
        options.interrupt.raise();
        running.join().unwrap()
    });
    assert_eq!(verdict, Verdict::Unknown(Limit::Interrupted));
}

#[test]
fn a_caller_needs_no_deep_stack() {
    let work = || {
        let (text, options) = (crate::command_line::deepest_model(), Options::default());
        let model = Model::parse(&text).unwrap();
        assert!(matches!(model.check(Property::CurrentState).run(&options), Verdict::Leaks(_)));
        assert!(!model.run_checks(&options)[0].passed() && model.warnings().is_empty());
        model.show(Picture::Leak, PictureFormat::Svg, &options).unwrap();
        model.fix(desc::Means::Hiding, &Default::default(), &options).unwrap();
        desc::format(&model.to_des()).unwrap();
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn reading_heeds_the_limits_of_the_settings() {
    let mut settings = Settings::default();
    settings.limits.interrupt.raise();
    let limit =
        |settings: &Settings| Model::parse_with(crate::command_line::SLOW_TO_READ, settings).unwrap_err().limit();
    assert_eq!(limit(&settings), Some(Limit::Interrupted));
    settings.limits = Options::default();
    settings.limits.max_memory = Some(8 << 20);
    assert_eq!(limit(&settings), Some(Limit::Memory));
    assert_eq!(Model::parse("states").unwrap_err().limit(), None);
}

#[test]
fn the_other_kinds_of_check_have_typed_answers() {
    let outcomes = Model::parse(crate::command_line::PUMP).unwrap().run_checks(&Options::default());
    let [interferes, measured, bounded, least, undiagnosable, blocks] = &outcomes[..] else { panic!("{outcomes:?}") };

    let Answer::Interferes(witness) = interferes.answer() else { panic!("{interferes:?}") };
    assert_eq!((witness.observation(), witness.ruled_out()), (&["drip".into()][..], &[Value::Bool(false)][..]));

    // Only a drip changes the best guess, and a worn pump drips first one time in three.
    assert_eq!((measured.answer(), bounded.answer()), (&Answer::Measured, &Answer::LeaksTooMuch));
    let leakage = measured.leakage().unwrap();
    let (before, after) = (0.9_f64, 0.9 + 0.1 / 3.0);
    let figures = [leakage.guess_before, leakage.guess_after, leakage.bits, Some(*leakage.range.end())];
    for (found, right) in figures.into_iter().zip([before, after, (after / before).log2(), (after / before).log2()]) {
        assert!((found.unwrap() - right).abs() < 1e-9, "{leakage:?}");
    }

    assert_eq!((least.answer(), least.least_k()), (&Answer::Holds, Some(1)));
    let Answer::Undiagnosable { run, alibi } = undiagnosable.answer() else { panic!("{undiagnosable:?}") };
    assert_eq!((run.observation(), run.loop_start(), alibi.loop_start()), (alibi.observation(), Some(0), Some(0)));
    assert_eq!([&run.values()[0], &alibi.values()[0]], [&[Value::Bool(true)], &[Value::Bool(false)]]);

    let Answer::Blocks(run) = blocks.answer() else { panic!("{blocks:?}") };
    assert_eq!(run.events(), ["crack"]);
}

#[test]
fn the_front_ends_reach_the_rest_only_through_the_api() {
    for path in ["src/cli", "src/lsp"].into_iter().flat_map(project_files) {
        for import in project_file(&path).split("crate::").skip(1) {
            let module = import.split(|character: char| !character.is_alphabetic()).next().unwrap();
            assert!(["api", "base", "cli", "lsp"].contains(&module), "{path} uses crate::{module}");
        }
    }
}
