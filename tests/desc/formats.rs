//! Other tools' files: one small case for each quirk, read back as `.des`.

use crate::harness::{Folder, assert_contains, assert_passes, each, places, project_file, text};

/// The model's statements on one line, and its warnings' messages.
fn read(name: &str, content: &str) -> (String, Vec<String>) {
    let folder = Folder::new().with(name, content);
    let report = folder.report(name, &[]);
    assert!(report["model"].is_object(), "{report:#}");
    let warnings = each(&report["diagnostics"])
        .filter(|warning| warning["code"] == "W009")
        .map(|warning| text(&warning["message"]).into());
    (folder.desc(&["convert", name]).out.split_whitespace().collect::<Vec<_>>().join(" "), warnings.collect())
}

#[track_caller]
fn assert_refused(name: &str, content: &str, place: &str, cause: &str) {
    let report = Folder::new().with(name, content).report(name, &[]);
    assert_eq!(places(&report), [place], "{report:#}");
    assert_contains(text(&report["diagnostics"][0]["message"]), cause);
}

#[test]
fn fsm_quirks() {
    let expected = "states x, y; events a, u; unobservable u; initial x; secret marked = y; x -a, u-> y;";
    for (content, warning) in [
        ("2\nx 0 2\na y c o\nu y c uo\ny 1 0", None),
        ("2\r\n\r\nx 0 2\r\na\t\ty\to\tc\r\nu\ty\tuo \r\n\r\ny\t1\t0\t\r\n", None),
        ("2\nx\t0\t2\na\ty\tc\to\t0.5\nu\ty\tc\tUO\t0.5\ny\t1\t0", None),
        ("2\nx 0 2\na y\nu y\ny 1 0\nEVENTS\nu c uo", None),
        ("2\nx 0 2\na y c 0\nu y c uo\ny 1 0", Some("`0` typed for `o` on the event: `a`")),
        ("0\nx 0 2\na y\nu y uo\n\ny 1 0", Some("wrong count: the file has 2 states, not 0")),
        ("2\nx 0 1\na y\nu y uo\n\ny 1 0", Some("wrong count: `x` has 2 transitions, not 1")),
        ("2\nx 0 3\na y\nu y uo\n\ny 1 0", Some("wrong count: `x` has 2 transitions, not 3")),
    ] {
        assert_eq!(read("m.fsm", content), (expected.into(), Vec::from_iter(warning.map(String::from))), "{content:?}");
    }
    assert_eq!(
        read("m.fsm", "1\n('a', 1)\t0\t1\ne\tz\n"),
        (
            "states \"('a', 1)\", z; events e; initial \"('a', 1)\"; \"('a', 1)\" -e-> z;".into(),
            vec!["undescribed target state: `z`".into()]
        )
    );
    assert_eq!(
        read("m.fsm", "3\t2\nx\t1\t0\ny\t0\t1\na\tz\to\nz\t1\t0").0,
        "states x, y, z; events a; initial x, y; secret y; y -a-> z;"
    );
}

#[test]
fn fsm_that_cannot_be_trusted() {
    assert_refused("m.fsm", "1\nx 0 1\na x c hidden", "E401 3:7", "unknown flag `hidden`");
    assert_refused("m.fsm", "2\nx 0 0\nx 1 0", "E401 3:1", "two states");
    assert_refused("m.fsm", "2\nx 0 2\na x\ny 1 0", "E401 4:1", "a state or a transition");
    assert_refused("m.fsm", "1\nx yes 0", "E401 2:1", "expected a state");
    assert_refused("m.fsm", "0\n", "E401 1:1", "no states");
    assert_refused("m.fsm", "my plant\n1\nx 0 0", "E401 1:1", "starts with its number of states");
    assert_refused(
        "m.fsm",
        "2\nx 0 2\na x o\na y uo\ny 0 0",
        "E305 4:5",
        "observable in one place and unobservable in another",
    );
}

#[test]
fn gen_quirks() {
    for (body, expected) in [
        ("<T> 1 a 22 </T> <I> 1 </I> <M/>", "states 1, 22; events a; initial 1; 1 -a-> 22;"),
        (
            "name <S> x 'y z' 7</S> <T> 1 a 2 % comment\n \"y z\" a 7</T><I>x</I>",
            "states x, \"y z\", 7; events a; initial x; x -a-> \"y z\"; \"y z\" -a-> 7;",
        ),
        (
            "<S> x#5 \"1#9\" </S> <T> 5 a \"1\" </T> <I> 5 </I> <M> 9 </M>",
            "states x, 1; events a; initial x; secret marked = 1; x -a-> 1;",
        ),
        (
            "<S> <Consecutive> 3 7</Consecutive> </S> <T/> <I> <Consecutive> 3 4 </Consecutive> </I>",
            "states 3..7; initial 3, 4;",
        ),
        (
            "<Alphabet> a +Co+ b 0x1 c +o+ 0x2 d+ +UP+ e&lt;&amp;gt; +o+ +O+ </Alphabet> <S> 1 0x1 <Colors> red </Colors> </S> <T/> <I> 1 </I> <Fairness> <Set> a </Set> </Fairness>",
            "states 1; events a, b, c, \"d+\", \"e<&gt;\"; unobservable a, b; initial 1;",
        ),
    ] {
        assert_eq!(
            read("m.gen", &format!("<Generator ftype=\"System\"> {body} </Generator> <junk")),
            (expected.into(), Vec::new()),
            "{body}"
        );
    }
    let old = "<cGenerator> \"n\" <Alphabet> a b </Alphabet> <T> 1 b 1 </T> <I> 1 </I> <Controllable> b </Controllable> <Observable> a </Observable> </cGenerator>";
    assert_eq!(read("m.gen", old).0, "states 1; events a, b; unobservable b; initial 1; 1 -b-> 1;");
    assert_eq!(
        read("m.gen", "<Generator> <Events> a +o+ </Events> <T> 1 a 1 </T> <I> 1 </I> <MarkStates/> </Generator>")
            .1
            .len(),
        2
    );
    let ranged = project_file("tests/fixtures/bank-xml.gen")
        .replace("</StateSet>", "<Consecutive from=\"10\" to=\"14\"/><State id=\"20\"/></StateSet>");
    assert_contains(&read("m.gen", &ranged).0, "büro, 10..14, 20;");
}

#[test]
fn gen_that_cannot_be_trusted() {
    let refused =
        |body: &str, place, cause| assert_refused("m.gen", &format!("<Generator>\n{body}\n</Generator>"), place, cause);
    refused("<Alphabet> a </Alphabet> <T> 1 b 1 </T>", "E401 2:32", "not in the alphabet");
    refused("<S> \"2\" 2 </S> <T/>", "E401 2:9", "two states go by the name `2`");
    refused("<S> x </S> <T/> <I> \"1\" </I>", "E401 2:21", "no state has the name `1`");
    refused("<T> 1 a </T>", "E401 2:5", "incomplete");
    refused("<S> 1", "E401 2:1", "never closed");
    refused(
        "<T> 1 a 1 <Timing> <Guard> c LT 5 </Guard> </Timing> </T> <Clocks> c </Clocks>",
        "E402 2:20",
        "guards, clocks",
    );
    refused("<S> <Consecutive> 1 99999999999 </Consecutive> </S>", "E003 2:5", "limit");
}

#[test]
fn supremica_automata_block_the_events_that_they_list() {
    let guard = r#"<Automaton name="Guard(0)" type="Specification"><Events><Event id="9" label="alarm"/></Events>
        <States><State id="0" name="on[0]" initial="true" accepting="true"/></States></Automaton></Automata>"#;
    let folder = Folder::new().with("m.xml", project_file("tests/fixtures/bank.xml").replace("</Automata>", guard));
    folder.write("m.des", "import \"m.xml\"; secret Bank.vault & \"Guard(0)\".\"on[0]\"; check infinite-step strong; check not current-state of marked;");
    assert_passes(&folder.report("m.des", &[]));

    let wmod = project_file("tests/fixtures/bank.wmod")
        .replace("Deterministic=\"false\">", "><m:LabelBlock><m:SimpleIdentifier Name=\"ring\"/></m:LabelBlock>");
    let declared = wmod.replace("</m:EventDeclList>", "<m:EventDecl Kind=\"CONTROLLABLE\" Name=\"ring\"/><m:EventDecl Kind=\"CONTROLLABLE\" Name=\"spare\"/></m:EventDeclList>");
    let converted = read("m.wmod", &declared).0;
    assert!(
        converted.starts_with("events spare, ring,") && converted.contains("büro; events ring, open,"),
        "{converted}"
    );
}

#[test]
fn xml_that_cannot_be_trusted() {
    let (xml, wmod) = (project_file("tests/fixtures/bank.xml"), project_file("tests/fixtures/bank.wmod"));
    assert_refused("m.xml", &xml.replace("dest=\"3\"", "dest=\"8\""), "E401 22:36", "unknown state `8`");
    assert_refused("m.xml", &xml.replace("observable=\"false\"", "observable=\"no\""), "E401 8:67", "cannot be `no`");
    assert_refused("m.xml", &xml.replace("</States>", "</Stats>"), "E401 15:5", "not well-formed");
    assert_refused("m.xml", "<html/>", "E403 1:1", "`<html>`");
    assert_refused(
        "m.xml",
        "<!DOCTYPE a [<!ENTITY e SYSTEM \"other.txt\">]><Automata>&e;</Automata>",
        "E402 1:14",
        "entity",
    );
    let guard = "<m:GuardActionBlock><m:Guards/></m:GuardActionBlock></m:Edge>";
    let extended = wmod
        .replacen("</m:Edge>", guard, 1)
        .replace("</m:ComponentList>", "<m:VariableComponent/><m:Instance/><m:Novelty/></m:ComponentList>");
    let kinds = "guards and actions (`GuardActionBlock`), variables (`VariableComponent`), instances of other modules (`Instance`), `Novelty`";
    assert_refused("m.wmod", &extended, "E402 24:100", kinds);
}

#[test]
fn the_importing_scope_has_the_last_word() {
    let file = "3\t1\nx\t1\t2\na\ty\to\nu\tz\tuo\ny\t0\t0\nz\t1\t0";
    for (statements, expected) in [
        ("", "unobservable u; initial x; secret y;"),
        ("initial y; secret z;", "unobservable u; initial y; secret z;"),
        ("unobservable a;", "unobservable a, u; initial x;"),
        ("observable u;", "unobservable a; initial x;"),
    ] {
        let folder = Folder::new().with("v.fsm", file).with("m.des", format!("{statements} import \"v.fsm\";"));
        assert_contains(&folder.desc(&["convert", "m.des"]).out.replace('\n', " "), expected);
    }
}

#[test]
fn a_leak_points_into_the_foreign_file() {
    for (name, line, column) in [
        ("bank.fsm", 13, 1),
        ("bank.gen", 11, 7),
        ("bank-xml.gen", 22, 27),
        ("bank.xml", 22, 46),
        ("bank.wmod", 29, 78),
    ] {
        let report = Folder::new()
            .with(name, project_file(&format!("tests/fixtures/{name}")))
            .report(name, &["--secret", "vault", "--check", "K-step weak 1"]);
        assert_eq!(
            report["checks"][0]["witness"]["location"],
            serde_json::json!({"path": name, "line": line, "column": column})
        );
    }
}
