//! The explicit method and the paper's engine keep to their limits, and one check leaves nothing to the next.

use crate::harness::{each, report};
use crate::support::plant::Plant;

/// Tosses thirty coins at once on `boom`.
fn coins() -> String {
    let coins: String = (0..30).map(|n| format!("automaton C{n} = Coin(boom);\n")).collect();
    format!("automaton Coin(x) {{ states 0, 1; initial 0; 0 -x-> 0, 1; }}\n{coins}")
}

fn chain(name: &str, event: &str, length: usize) -> String {
    (0..length).map(|n| format!("{name}{n} -{event}-> {name}{};\n", n + 1)).collect()
}

#[test]
fn one_step_on_many_events_keeps_to_the_memory_limit() {
    let model = format!(
        "states start, s0..s3000; events u, e0..e19999; unobservable u; initial start; secret s3000;
         start -e0..e19999-> s0; {} check K-step weak 0;",
        chain("s", "u", 3000)
    );
    let check = |engine| report(&model, &["--engine", engine, "--max-memory", "4MiB"])["checks"][0].take();
    assert_eq!(check("paper")["unknown"]["limit"], "memory");
    // The backward search needs no wide step, and is not held up by the searches that do.
    assert_eq!(check("explicit")["verdict"], "opaque");
}

#[test]
fn a_leak_stays_found_when_a_shorter_one_is_out_of_reach() {
    let model = format!(
        "events a, b, boom;
         automaton M {{
             states p0..p200, q0..q100, w0..w39; initial p0; secret p200;
             p0 -b-> q0, w0..w39; w0..w39 -b-> w0..w39; q100 -boom-> q100; {} {}
         }}
         {} check current-state;",
        chain("p", "a", 200),
        chain("q", "b", 100),
        coins()
    );
    let report = report(model, &["--engine", "explicit", "--max-memory", "16MiB"]);
    let witness = &report["checks"][0]["witness"];
    assert_eq!((each(&witness["observation"]).count(), witness["shortest"].as_bool()), (200, Some(false)));
}

#[test]
fn an_event_that_never_happens_does_not_spoil_a_proof_by_counting() {
    let turn = |step: usize| (0..200).map(move |state| (state, (state * step + 1) % 200));
    let mut random = fastrand::Rng::with_seed(1);
    let mut shuffled: Vec<usize> = (0..200).collect();
    random.shuffle(&mut shuffled);
    let moves = turn(7).map(|(from, to)| format!("{from} -a-> {to}; {from} -b-> {};\n", shuffled[from]));
    let model = format!(
        "states 0..200; events a, b, spare, unreached; initial 0..99; secret 0..9; 200 -unreached-> 0; {} check K-step weak 3;",
        moves.collect::<String>()
    );
    assert_eq!(report(model, &["--max-memory", "16MiB"])["checks"][0]["verdict"], "opaque");
}

#[test]
fn a_witness_is_the_same_alone_and_after_other_checks() {
    let checks = ["K-step strong 2", "initial-state", "infinite-step strong"];
    let mut leaks = 0;
    for seed in 0..4 {
        let flat = Plant::reversible(24, &mut fastrand::Rng::with_seed(seed)).text();
        let product = format!("automaton Plant {{ {flat} }} automaton Idle {{ states 0; initial 0; }}");
        let model = if seed % 2 == 0 { flat } else { product };
        let options: Vec<&str> = checks.iter().flat_map(|&check| ["--check", check]).collect();
        let together = report(&model, &options);
        for (check, result) in checks.iter().zip(each(&together["checks"])) {
            assert_eq!(
                report(&model, &["--check", check])["checks"][0]["witness"],
                result["witness"],
                "{seed}, {check}"
            );
            leaks += usize::from(!result["witness"].is_null());
        }
    }
    assert!(leaks >= 4, "{leaks}");
}

/// The model is large enough to be read in pieces and to be reduced on a thread of its own. Whatever
/// stands where the text is cut, threads change nothing in the report.
#[test]
fn a_large_file_gives_the_same_report_on_any_number_of_threads() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lines = |count: usize| -> String {
        let line = |_| format!("q{} -e{}-> q{};\n", random.usize(..3000), random.usize(..4), random.usize(..3000));
        (0..count).map(line).collect()
    };
    let (before, after) = (lines(4000), lines(4000));
    let long_name = format!("\"{}\"", "q1 -e1-> q2; ".repeat(4000));
    for middle in [
        lines(4000),
        format!("/*\n{}*/\n", lines(4000)),
        format!("states {long_name}; q1 -e1-> {long_name};\n"),
        format!("{0}q1 -e1-> missing;\n{0}q2 -e1-> missing;\n", lines(2000)),
        format!("{0}q1 -e1-> late;\n{0}late -e1-> q1; states late;\n", lines(2000)),
        format!("{0}q1 -e1> q2;\n{0}", lines(2000)),
    ] {
        let model = format!(
            "states q0..q2999; events e0..e3; initial q0..q299; secret q1000..q1009; check K-step weak 1;
             {before}{middle}{after}"
        );
        let on = |threads| {
            let report = report(&model, &["--threads", threads]);
            ["/model", "/diagnostics", "/checks/0/witness"].map(|field| report.pointer(field).cloned())
        };
        let alone = on("1");
        assert!(
            alone[2].as_ref().is_some_and(|witness| witness.is_object())
                || middle.contains("missing")
                || middle.contains("-e1> ")
        );
        assert_eq!([on("2"), on("3")], [alone.clone(), alone]);
    }
}
