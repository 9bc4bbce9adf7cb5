//! Extreme and hostile input: an answer or a refusal that names the limit, and never a panic.

use crate::harness::{Folder, assert_contains, each, places, project_file, project_files, report, text};

const PLANT: &str = "states idle, busy; events a; initial idle; secret busy; idle -a-> busy;\n";

/// Wheels of coprime sizes, which are all in their secret only after 6·10^17 steps.
pub fn wheels() -> String {
    let wheel = |size: usize| {
        let moves: String = (0..size).map(|at| format!("w{size}_{at} -a-> w{size}_{}; ", (at + 1) % size)).collect();
        format!("states w{size}_0..w{size}_{0}; initial w{size}_0; secret w{size}_{0}; {moves}\n", size - 1)
    };
    format!(
        "events a;\n{}check current-state;",
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47].map(wheel).concat()
    )
}

fn switches(count: usize) -> String {
    let instances: String = (0..count).map(|n| format!("automaton S{n} = Switch(s{n});\n")).collect();
    format!(
        "events s0..s{}; automaton Switch(s) {{ states off, on; initial off; off -s-> on -s-> off; }}\n{instances}",
        count - 1
    )
}

#[test]
fn a_limit_gives_unknown_and_the_other_checks_still_run() {
    for (engine, option, value, limit) in [
        ("auto", "--timeout", "100ms", "time"),
        ("auto", "--max-memory", "4MiB", "memory"),
        ("paper", "--timeout", "100ms", "time"),
        ("paper", "--max-memory", "4MiB", "memory"),
    ] {
        let report = report(wheels() + "check initial-state;", &["--engine", engine, option, value]);
        let [hard, easy] = [&report["checks"][0], &report["checks"][1]];
        assert_eq!([&hard["verdict"], &hard["unknown"]["limit"], &easy["verdict"]], ["unknown", limit, "opaque"]);
        assert!(hard["passed"] == false && (engine == "paper" || hard["unknown"]["no_leak_up_to"].is_u64()), "{hard}");
    }
}

#[test]
fn a_product_is_explored_only_as_far_as_needed() {
    for engine in ["auto", "paper"] {
        let report = report(
            switches(70) + "secret S0.on & S69.on; check K-step strong 3;",
            &["--max-memory", "32MiB", "--engine", engine],
        );
        assert_eq!(report["checks"][0]["witness"]["observation"], serde_json::json!(["s0", "s69"]));
    }
}

#[test]
fn one_step_of_a_product_cannot_outgrow_the_budget() {
    let hidden = switches(40) + "unobservable s1..s39; secret S0.on; check current-state;";
    let anywhere = switches(40).replace("initial off", "initial off, on") + "secret S0.on; check current-state;";
    for model in [hidden, anywhere] {
        let report = report(model, &["--engine", "explicit", "--max-memory", "8MiB"]);
        assert_eq!(report["checks"][0]["unknown"]["limit"], "memory");
    }
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    for (statement, limit) in [
        ("states s0..s999999999999;".into(), "10,000,000"),
        ("states s0..s99999; s0..s99999 -a-> s0..s99999;".into(), "50,000,000"),
        (format!("states s0..s99999; {}", "secret s0..s99999;".repeat(600)), "50,000,000"),
        (format!("states {0}0..{0}999999;", "x".repeat(5000)), "50,000,000"),
        (format!("secret {}busy{};", "(".repeat(100_000), ")".repeat(100_000)), "200"),
    ] {
        let report = report(format!("{PLANT}{statement}"), &[]);
        assert_eq!(each(&report["diagnostics"]).map(|error| text(&error["code"])).collect::<Vec<_>>(), ["E003"]);
        assert_contains(text(&report["diagnostics"][0]["message"]), limit);
    }
    assert_eq!(
        places(&report(
            format!("{PLANT}secret {}busy{};", "!(".repeat(200), ")".repeat(200)),
            &["--check", "current-state"]
        )),
        [""; 0]
    );

    let folder =
        (0..70).fold(Folder::new(), |folder, n| folder.with(&format!("{n}.des"), format!("import \"{}.des\";", n + 1)));
    assert_contains(text(&folder.report("0.des", &[])["diagnostics"][0]["message"]), "limit of 64");
    folder.write("deep.xml", format!("<Automata>{}", "<a b='/>'>".repeat(100_000)));
    assert_contains(text(&folder.report("deep.xml", &[])["diagnostics"][0]["message"]), "limit of 200");
    std::fs::File::create(folder.path("huge.des")).unwrap().set_len(513 << 20).unwrap();
    assert_contains(text(&folder.report("huge.des", &[])["diagnostics"][0]["message"]), "limit of 512");
}

#[test]
fn floods_are_short_for_people_and_whole_in_json() {
    let unknown: String = (0..20_000).map(|n| format!("x{n} -a-> idle; ")).collect();
    let chain: String = (0..20_000).map(|n| format!("{n} -a-> {}; ", n + 1)).collect();
    let folder = Folder::new()
        .with("unknown.des", format!("{PLANT}{unknown}"))
        .with("unended.des", PLANT.to_owned() + &"idle -a-> busy\n".repeat(20_000))
        .with(
            "chain.des",
            format!("states 0..20000; events a; initial 0; secret 20000; {chain} check K-step strong 3;"),
        );
    for name in ["unknown.des", "unended.des", "chain.des"] {
        assert!(
            ["human", "short"]
                .iter()
                .all(|format| folder.desc(&["check", name, "--format", format]).out.len() < 40_000),
            "{name}"
        );
        let report = folder.report(name, &[]);
        let whole =
            if name == "chain.des" { &report["checks"][0]["witness"]["observation"] } else { &report["diagnostics"] };
        assert_eq!(each(whole).count(), 20_000, "{name}");
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let name = "\"x\x1b[2J\x07\u{9b}\u{202e}\"";
    let model = format!(
        "states 0, {name}; events {name}; initial 0; secret {name}; 0 -{name}-> {name}; check {name}:  current-state; // \x1b[H\n"
    );
    let folder = Folder::new()
        .with("a.des", &model)
        .with("b.des", format!("{model} \x1b states;"))
        .with("c.fsm", "2\nx\x1b\t0\t1\ne\x1b\ty\x1b\t\x1b\n");
    let commands = [
        "check a.des b.des c.fsm \x1b.des",
        "check a.des b.des --format short",
        "check a.des c.fsm --format json",
        "check a.des --format sarif",
        "trace a.des x\x1b",
        "fmt --check a.des",
        "convert a.des --to fsm",
        "convert a.des",
    ];
    let shows = ["text", "json", "dot", "svg", "tikz"].map(|format| format!("show leak a.des --format {format}"));
    for command in commands.into_iter().chain(shows.iter().map(String::as_str)) {
        let run = folder.desc(&command.split(' ').collect::<Vec<_>>());
        assert!(!(run.out + &run.err).contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{command}");
    }
}

#[test]
fn no_mutation_of_a_sound_file_causes_a_panic() {
    const SPLINTERS: [&str; 20] = [
        "\"", "\n", ";", "{", "}", "(", "..", "->", "/*", "//", "\\", "ä", "😀", "\t", "<", ">", "0", " 99 ", "</T>",
        "&",
    ];
    let samples: Vec<String> = project_files("tests/fixtures")
        .iter()
        .chain(&project_files("examples"))
        .map(|path| project_file(path))
        .collect();
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..5000 {
        let mut text = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.usize(1..4) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + [0, 1, 5, 400][random.usize(..4)]);
            text.replace_range(start..end, if random.bool() { SPLINTERS[random.usize(..SPLINTERS.len())] } else { "" });
        }
        match desc::Model::parse(&text) {
            Ok(_) => accepted += 1,
            Err(error) => assert_contains(&error.to_string(), "error["),
        }
    }
    assert!((300..4000).contains(&accepted), "{accepted}");
}

#[test]
fn an_undecided_check_points_at_what_made_it_hard() {
    let model = "events a[0..6];
var p: 0..1048575;
var q: 0..1048575;
on a[p * q % 65521 % 7];
secret value of p;
check current-state;";
    let output = Folder::new().with("m.des", model).desc(&["check", "m.des", "--timeout", "1s"]).out;
    assert_contains(&output, "this multiplies or divides wide variables");
    assert_contains(&output, "`p` has 20 bits that can take any value");
    assert_contains(&output, "or give `p` fewer values");
}

#[test]
fn a_leak_of_thousands_of_candidates_is_confirmed() {
    let model = "events tell[bool]; var k: 0..4095; var b: bool; on tell[k % 3 == 0 & (b | k < 99)];
        secret value of b, k among 8192; check current-state;";
    for engine in ["explicit", "symbolic"] {
        let witness = &report(model, &["--engine", engine])["checks"][0]["witness"];
        let is_told = text(&witness["observation"][0]) == "tell[true]";
        assert_eq!(each(&witness["candidates"]).len(), if is_told { 1399 } else { 8192 - 1399 });
    }
}

#[test]
fn a_product_with_a_small_observer_gets_a_shortest_witness() {
    let model = "events tick, jump, flip[1..40]; unobservable flip;
        automaton Clock { var time: 0..50 = 0; on tick when time < 50 do time := time + 1; }
        for i in 1..40 { automaton Switch[i] { states up, down; initial up; up -flip[i]-> down -flip[i]-> up; } }
        automaton Hatch { states shut, open; initial shut; shut -jump-> open; }
        secret Clock.time == 50 | Hatch.open; check current-state;";
    let witness = &report(model, &[])["checks"][0]["witness"];
    assert_eq!((&witness["observation"], &witness["shortest"]), (&serde_json::json!(["jump"]), &true.into()));
}
