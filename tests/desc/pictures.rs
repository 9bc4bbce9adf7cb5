//! Drawings: their habits, their names and their limits.

use serde_json::json;

use crate::harness::{Folder, assert_contains, each};
use crate::values::PIN;

const NAMES: [&str; 5] = ["a\"b", "c\\N", "<x&y>", "50%_", "ä門"];

fn odd() -> Folder {
    let [a, b, c, d, e] = NAMES.map(|name| serde_json::to_string(name).unwrap());
    let model = format!(
        "states {a}, {b}, {c}, {d}, {e}; events x, y, u; unobservable u; initial {a}; secret {c};
        {a} -x, y-> {b}, {c}; {b} -u-> {d} -u-> {d}; {c} -y-> {e}; check K-step weak 1;"
    );
    Folder::new().with("odd.des", model)
}

#[test]
fn svg_is_well_formed_and_keeps_names_and_habits() {
    let svg = odd().desc(&["show", "model", "odd.des", "--format", "svg"]).out;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<&str> =
        document.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()).collect();
    assert!(NAMES.iter().chain(&["x, y"]).all(|name| texts.contains(name)), "{texts:?}");
    assert_eq!([svg.matches("stroke-dasharray").count(), svg.matches("#D0D0D0").count()], [2, 1]);
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
}

#[test]
fn dot_and_tikz_escape_every_name() {
    let folder = odd();
    for (output, spellings) in [
        ("m.dot", [r#""a\"b""#, r#""c\\N""#, r#""<x&amp;y>""#, r#""50%_""#, r#""ä門""#]),
        (
            "m.tex",
            [
                r"a\texttt{\char34}b",
                r"c\textbackslash{}N",
                r"\textless{}x\&y\textgreater{}",
                r"50\%\_",
                r#"\"{a}\texttt{<U+9580>}"#,
            ],
        ),
    ] {
        assert_eq!(folder.desc(&["show", "model", "odd.des", "-o", output]).status, 0);
        spellings.iter().for_each(|spelling| assert_contains(&folder.read(output), spelling));
    }
    assert!(folder.read("m.tex").is_ascii());
    assert_eq!(folder.desc(&["show", "model", "odd.des", "-o", "m.png"]).status, 2);
}

#[test]
fn a_leak_shows_its_run_and_its_alibis() {
    let graph = odd().desc(&["show", "leak", "odd.des", "--format", "json"]).json()["graphs"][0].take();
    let with_role = |role: &str| {
        each(&graph["edges"])
            .filter(|edge| edge["role"] == role)
            .map(|edge| edge["event"].as_str().unwrap())
            .collect::<String>()
    };
    assert_eq!([with_role("run"), with_role("alibi")], ["xy", "xuu"]);
    assert_eq!(each(&graph["nodes"]).find(|node| node["revealing"] == true).unwrap()["sets"][0][0], NAMES[4]);
    assert_contains(&odd().desc(&["show", "leak", "odd.des", "--check", "current-state"]).err, "no leak to show");
}

#[test]
fn everything_can_be_shown_in_every_format_for_a_product() {
    let folder = Folder::with_released_examples();
    for what in ["model", "leak", "observer", "projected", "secret-involved", "trees", "verifier"] {
        for format in ["text", "json", "dot", "svg", "tikz"] {
            let run = folder.desc(&[
                "show",
                what,
                "examples/cryptographers-flawed.des",
                "--format",
                format,
                "--max-nodes",
                "400",
            ]);
            assert!(run.status == 0 && run.out.contains("alice"), "{what} as {format}: {}", run.err);
        }
    }
}

#[test]
fn what_is_too_large_to_draw_can_still_be_listed() {
    let chain: String = (0..2000).map(|at| format!("{at} -a-> {};", at + 1)).collect();
    let folder = Folder::new()
        .with("m.des", format!("states 0..2000; events a; initial 0; secret 2; {chain} check current-state;"));
    let run = folder.desc(&["show", "observer", "m.des", "-o", "m.svg"]);
    assert!(
        run.status == 3
            && run.err.contains("151 nodes")
            && run.err.contains("--max-nodes")
            && !folder.path("m.svg").exists(),
        "{}",
        run.err
    );
    assert_contains(&folder.desc(&["show", "observer", "m.des"]).out, "2,001 nodes");
    assert_contains(
        &folder.desc(&["show", "leak", "m.des", "--format", "svg"]).out,
        "the rest of the model is left out",
    );
}

#[test]
fn a_leak_in_a_tangled_product_is_a_timeline() {
    let folder = Folder::new().with("pin.des", PIN);
    let timeline = folder.desc(&["show", "timeline", "pin.des"]).out;
    assert_eq!(folder.desc(&["show", "leak", "pin.des"]).out, timeline);
    insta::assert_snapshot!("timeline", timeline);
    assert_contains(&folder.desc(&["show", "leak", "pin.des", "--max-nodes", "500"]).out, "[revealing]");
}

#[test]
fn a_long_timeline_wraps_and_leaves_out_steps() {
    let model = "events a_rather_long_event, end; var n: 0..200 = 0; var hidden: bool;
        on a_rather_long_event when n < 200 do n := n + 1; on end when n == 200 & hidden;
        secret hidden; check current-state;";
    let svg = Folder::new().with("m.des", model).desc(&["show", "timeline", "m.des", "--format", "svg"]).out;
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.root_element().attribute("width").unwrap().parse::<u32>().unwrap() < 1200);
    assert!(svg.matches(">sees<").count() > 1 && svg.contains(" steps<") && svg.contains(">cannot show end<"), "{svg}");
}

#[test]
fn timelines_and_automata_keep_odd_names_in_every_format() {
    let folder = odd();
    for what in ["timeline", "automata"] {
        let show = |format| folder.desc(&["show", what, "odd.des", "--format", format]);
        let svg = show("svg").out;
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(document.descendants().filter_map(|node| node.text()).any(|text| text.contains("<x&y>")), "{svg}");
        assert_contains(&show("json").json().to_string(), "<x&y>");
        assert_contains(&show("tikz").out, r"\textless{}x\&y\textgreater{}");
        assert_contains(&show("dot").out, "x&amp;y");
    }
}

#[test]
fn automata_that_are_alike_are_shown_once() {
    let model = "events go[0..9], tick; var n: 0..9 = 0;
for i in 0..9 {
    automaton Lamp[i] {
        states off, lit;
        initial off;
        off -go[i]-> lit when n == i do n := (n + 1) % 10;
        if i == 9 { lit -tick-> off; }
    }
}
automaton Clock { on tick when n == 0; }
secret Lamp[0].lit;";
    insta::assert_snapshot!("automata", Folder::new().with("m.des", model).desc(&["show", "automata", "m.des"]).out);
}

#[test]
fn the_secret_and_intruder_are_those_that_the_checks_agree_on() {
    let model = "states 0..2; events a, b; initial 0; secret 2; secret s = 1; 0 -a-> 1 -b-> 2; intruder i sees b;
        check current-state of s against i;";
    let title = |model: &str| Folder::new().with("m.des", model).desc(&["show", "observer", "m.des"]).out;
    assert_contains(&title(model), "observer, secret s, intruder i: 2 nodes");
    assert_contains(&title(&format!("{model} check current-state;")), "observer: 3 nodes");
}

#[test]
fn a_timeline_explains_its_colours_in_every_drawing() {
    for format in ["svg", "dot", "tikz"] {
        assert_contains(&odd().desc(&["show", "timeline", "odd.des", "--format", format]).out, "yellow:");
    }
}

#[test]
fn a_signal_that_a_filter_changes_has_a_line_of_its_own() {
    let model = "states 0..2; events a, b; initial 0; secret 1; 0 -a-> 1; 0 -b-> 2; check current-state;";
    let folder = Folder::new().with("m.des", model);
    folder.desc(&["fix", "m.des", "--by", "editing", "--no-erasing", "-o", "m.dot"]);
    assert_contains(&folder.read("m.dot"), r#"label="b\na / b""#);
}

#[test]
fn the_members_of_an_estimate_never_look_alike() {
    let model = r#"states 1, 2, "1, 2"; events go, slip; unobservable slip; initial 1; 1 -slip-> 1 -go-> 2, "1, 2";"#;
    let folder = Folder::new().with("m.des", format!("{model} check reachable happened(slip);"));
    let show = |secret, format| folder.desc(&["show", "observer", "m.des", "--secret", secret, "--format", format]);
    assert_contains(&show("2", "dot").out, r#""{2*, \"1, 2\"}""#);
    assert_contains(&show("2 & happened(slip)", "svg").out, ">{1, (1, happened(slip))}<");
    let last = show("2 & happened(slip)", "json").json()["graphs"][0]["nodes"][1].take();
    assert_eq!(last["happened"], json!([[[], ["happened(slip)"], [], ["happened(slip)"]]]));
    assert_eq!(last["secret_members"], json!([[false, true, false, false]]));
}

fn chain() -> Folder {
    let steps: String = (1..9).map(|at| format!("q{at} -e[{at}]-> q{}; q{at} -u-> q1;", at + 1)).collect();
    let rest = "states q1..q9; events e[1..8], u; initial q1; secret q9; check current-state;";
    Folder::new().with("m.des", format!("{steps} {rest}"))
}

#[test]
fn a_fragment_has_mathematics_and_arrows_between_named_nodes() {
    let tikz = chain().desc(&["show", "model", "m.des", "--math", "--fragment"]).out;
    assert!(tikz.contains("{$q_{9}$}") && tikz.contains("{$e_{3}$}") && !tikz.contains("document"), "{tikz}");
    let arrows: Vec<&str> = tikz.split(';').filter(|statement| statement.contains(r"\draw")).collect();
    assert_eq!(arrows.len(), 17);
    for arrow in arrows {
        let is_relative = |(at, _)| arrow[..at].ends_with(['+', '{']) || arrow[at + 1..].starts_with(['n', '[']);
        assert!(arrow.match_indices('(').all(is_relative), "{arrow}");
    }
    assert_eq!(chain().desc(&["show", "model", "m.des", "--math", "--format", "svg"]).status, 2);
}

#[test]
fn a_width_is_kept_without_shrinking_the_text() {
    for what in ["model", "leak", "timeline"] {
        let svg = chain().desc(&["show", what, "m.des", "--format", "svg", "--width", "480px"]).out;
        let document = roxmltree::Document::parse(&svg).unwrap();
        let attribute = |name| document.root_element().attribute(name).unwrap();
        assert!(attribute("width").parse::<u32>().unwrap() <= 480, "{what}");
        assert_eq!(attribute("viewBox").split(' ').nth(2), Some(attribute("width")), "{what}");
    }
    assert_contains(&chain().desc(&["show", "model", "m.des", "--width", r"\columnwidth"]).err, "8.5cm");
}

#[test]
fn the_diagnoser_is_sure_in_doubt_or_clear() {
    let model = "states 0..3; events a, b, c, f; unobservable f; initial 0; 0 -a-> 1 -f-> 2 -b-> 3 -a-> 3; 1 -c-> 0;";
    let folder = Folder::new().with("m.des", model);
    let listing = |check| folder.desc(&["show", "diagnoser", "m.des", "--check", check]).out;
    for check in ["diagnosable happened(f)", "diagnosable 2"] {
        for node in ["{0 N}  [initial, clear]", "{1 N, 2 F}  [in doubt]", "{3 F}  [sure]", "3 nodes, 4 edges"] {
            assert_contains(&listing(check), node);
        }
    }
    assert_contains(&folder.desc(&["show", "diagnoser", "m.des"]).err, "--check 'diagnosable");
}

#[test]
fn leakage_is_plotted_in_every_format() {
    let model = "events say[bool]; var key[0..1]: bool; var at: 0..2 = 0;
        on say[key[at]] when at < 2 do at := at + 1; secret k = value of key; check not noninterference of k;";
    let folder = Folder::new().with("m.des", model);
    let show = |format| folder.desc(&["show", "leakage", "m.des", "--format", format]);
    assert_eq!(show("json").json()["plot"]["series"][0]["points"], json!([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]));
    for (format, part) in [("text", "2.000"), ("dot", "2.000"), ("svg", "<polyline"), ("tikz", r"\draw[run]")] {
        assert_contains(&show(format).out, part);
    }
}
