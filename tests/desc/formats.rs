//! Other tools' files: one small case for each quirk, read back as `.des`.

mod nets;

use crate::harness::{Folder, assert_contains, assert_passes, each, places, project_file, text};

/// The model's statements on one line, and its warnings' messages. Controllability and an empty marking are left out.
fn read(name: &str, content: &str) -> (String, Vec<String>) {
    let folder = Folder::new().with(name, content);
    let report = folder.report(name, &[]);
    assert!(report["model"].is_object(), "{report:#}");
    let warnings = each(&report["diagnostics"])
        .filter(|warning| warning["code"] == "W009")
        .map(|warning| text(&warning["message"]).into());
    let converted = folder.desc(&["convert", name]).out;
    let lines = converted.lines().filter(|&line| !line.starts_with("uncontrollable") && line != "marked false;");
    (lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" "), warnings.collect())
}

#[track_caller]
fn assert_refused(name: &str, content: &str, place: &str, cause: &str) {
    let report = Folder::new().with(name, content).report(name, &[]);
    assert_eq!(places(&report), [place], "{report:#}");
    assert_contains(text(&report["diagnostics"][0]["message"]), cause);
}

#[test]
fn fsm_quirks() {
    let expected = "states x, y; events a, u; unobservable u; initial x; marked y; x -a, u-> y;";
    for (content, warning) in [
        ("2\nx 0 2\na y c o\nu y c uo\ny 1 0", None),
        ("2\r\n\r\nx 0 2\r\na\t\ty\to\tc\r\nu\ty\tuo \r\n\r\ny\t1\t0\t\r\n", None),
        ("2\nx\t0\t2\na\ty\tc\to\nu\ty\tc\tUO\ny\t1\t0", None),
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
fn the_second_number_in_an_fsm_header() {
    let body = "\nx\t0\t1\na\ty\tc\to\ny\t1\t1\nb\tz\tc\to\nz\t1\t0";
    for (header, body, expected, warning) in [
        ("3\t3", body, "initial x, y, z; secret x;", None),
        ("3\t2", body, "initial x, y; secret x;", Some("may count initial states or events")),
        ("3 1", &body.replace('b', "a"), "initial x; marked y, z;", Some("read as 1 event")),
        ("3 1", body, "initial x; secret x;", None),
        ("1 2", "\nx 1 2\na x c o\nb x c o", "initial x; marked x;", None),
        ("3 2", &body.replace("\tc", ""), "initial x, y; secret x;", None),
    ] {
        let (model, warnings) = read("m.fsm", &format!("{header}{body}"));
        assert_contains(&model, expected);
        assert_eq!(warnings.len(), usize::from(warning.is_some()), "{header}");
        assert_contains(&warnings.concat(), warning.unwrap_or_default());
    }
}

#[test]
fn the_fourth_column_of_an_fsm_state() {
    let file = "2\nx 1 1 0\na x o 1\ny 0 1 1\na y o 1";
    assert_contains(&read("m.pfa", file).0, "initial y; prior (if y then 1 else 0); secret y;");
    assert_contains(&read("m.txt", file).0, "initial y; prior (if y then 1 else 0); secret y;");
    assert_contains(&read("m.fsm", file).0, "initial x; marked x;");
    assert_contains(
        &read("m.fsm", "2\nx 1 0 0.25\ny 0 0 0.75").0,
        "initial x, y; prior (if x then 25 else 0) + (if y then 75 else 0);",
    );
}

#[test]
fn probabilities_become_weights() {
    let file = |first, second| format!("2\ndry 0 2\nrain wet c o {first}\nrain dry c o {second}\nwet 1 0");
    let (model, warnings) = read("m.fsm", &file("0,25", "0.75"));
    assert!(
        model.ends_with("dry -rain-> dry weight 0.75; dry -rain-> wet weight 0.25;") && warnings.is_empty(),
        "{model}"
    );
    assert_contains(&read("m.fsm", &file("0.25", "0.25")).1[0], "the probabilities from `dry` add up to 0.5");
    assert_contains(&read("m.fsm", &file("0.25", "")).1[0], "only some transitions from `dry` have a probability");
    let report = Folder::new()
        .with("m.fsm", file("1.0", "0.0"))
        .report("m.fsm", &["--secret", "wet", "--check", "current-state"]);
    assert_eq!(places(&report), ["W024 4:1"]);
}

#[test]
fn a_file_that_marks_nothing_is_never_marked_if_its_format_can_mark() {
    let folder = Folder::new().with("plain.fsm", "1\nx 0 1\na x").with("veip.fsm", "1 1\nx 1 1\na x o");
    assert_eq!(folder.report("plain.fsm", &["--check", "nonblocking"])["checks"][0]["verdict"], "fails");
    assert_contains(&folder.desc(&["convert", "plain.fsm"]).out, "marked false;");
    assert_eq!(folder.report("plain.fsm", &["--check", "current-state"])["diagnostics"][0]["code"], "W007");
    assert!(!folder.desc(&["convert", "veip.fsm"]).out.contains("marked"));
}

#[test]
fn reading_answers_to_the_limits() {
    let folder = Folder::new()
        .with("m.ads", "State size:\n9000000")
        .with("m.gen", "<Generator> <S> <Consecutive> 1 9000000 </Consecutive> </S> <T/> <I> 1 </I> </Generator>");
    for name in ["m.ads", "m.gen"] {
        for limit in [["--timeout", "1ms"], ["--max-memory", "8MiB"]] {
            assert_eq!(
                folder.desc(&[&["convert", name, "-o", "out.des"], &limit[..]].concat()).status,
                3,
                "{name} {limit:?}"
            );
        }
    }
    assert!(!folder.path("out.des").exists());
}

#[test]
fn fsm_that_cannot_be_trusted() {
    assert_refused("m.fsm", "1\nx 0 1\na x\n\n1\ny 0 0", "E401 5:1", "a second automaton");
    assert_refused("m.fsm", "1\nx 0 1\na x\n1\ny 0 0", "E401 4:1", "a second automaton");
    assert_refused("m.fsm", "1\nx 0 0\nEVENTS\na c o\n\n1\ny 0 0", "E401 6:1", "a second automaton");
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
            "states x, 1; events a; initial x; marked 1; x -a-> 1;",
        ),
        (
            "<S> <Consecutive> 3 7</Consecutive> </S> <T/> <I> <Consecutive> 3 4 </Consecutive> </I>",
            "states 3..7; initial 3, 4;",
        ),
        (
            "<Alphabet> a +Co+ b 0x1 c 0x2 d+ +UP+ e&lt;&amp;gt; +O+ </Alphabet> <S> 1 0x1 <Colors> red </Colors> </S> <T/> <I> 1 </I> <Fairness> <Set> a </Set> </Fairness>",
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
fn gen_flags_are_read_as_libfaudes_reads_them() {
    for (alphabet, is_hidden, warnings) in [
        ("a +oO+", true, 0),
        ("a +o+% comment\n", true, 0),
        ("a +C o+b", true, 0),
        ("a +C+ +o+", false, 1),
        ("a +o+ 0x2", true, 1),
        ("a <Observable value='false'/>", true, 0),
        ("<Event name=a > +o+ </Event>", true, 0),
        ("<Event name='&#97;'> <Flags value='0x1'/> </Event>", true, 0),
        ("<Event name='a'> <Flags value='0x0'/> <Observable/> </Event>", false, 0),
        ("01 +o+ 1 a", false, 0),
        ("", false, 0),
    ] {
        let file = format!("<Generator> <Alphabet> {alphabet} </Alphabet> <T> p a q </T> <I> p </I> </Generator>");
        let (model, found) = read("m.gen", &file);
        assert_eq!((model.contains("unobservable a"), found.len()), (is_hidden, warnings), "{alphabet}: {model}");
    }
}

#[test]
fn gen_forms_mix_and_old_roots_wrap() {
    let mixed = "% a door\n<Generator> <Alphabet> 01 1 </Alphabet> <StateSet> % two\n <State id='4' name='p'> <Initial/> </State> q </StateSet>
        <TransitionRelation> <Transition x1='p' event='01' x2='2'/> q 1 4 </TransitionRelation> </Generator>";
    assert_eq!(read("m", mixed), ("states p, q; events 01, 1; initial p; p -01-> q; q -1-> p;".into(), vec![]));
    let inner = "<Generator> n <Alphabet> a b </Alphabet> <States> 3 </States> <T> 1 b 2 </T> <I> 1 </I> </Generator>";
    let flags = "<Controllable/> <Observable> a </Observable>";
    for rest in [flags, &format!("<EventAttributes> {flags} </EventAttributes>")] {
        let expected = "states 1, 2, 3; events a, b; unobservable b; initial 1; 1 -b-> 2;";
        assert_eq!(read("m.gen", &format!("<aGenerator> {inner} {rest} </aGenerator>")), (expected.into(), vec![]));
    }
    assert_refused("m.gen", &format!("<cGenerator> {inner}\n{inner} </cGenerator>"), "E401 2:1", "a second generator");
}

#[test]
fn tct_text() {
    let file = "# CTCT\nM\n\nSTATE SIZE (State set will be (0,1....,size-1)):\n3\nMarker states:\n1\n\nVocal states:\n0 10\nTransitions:\n0 11 1 # go\n1 10 0\n";
    let expected = "states 0, 1, 2; events 11, 10; initial 0; marked 1; 0 -11-> 1; 1 -10-> 0;";
    assert_eq!(read("m.txt", file), (expected.into(), vec![]));
    assert_contains(&read("m.ads", &file.replace(":\n1\n", ":\n*\n")).0, "marked 0, 1, 2;");
    assert_contains(
        &Folder::new().with("m.ads", file).desc(&["convert", "m.ads", "--to", "gen"]).out,
        "\"11\" +C+\n\"10\"\n",
    );
    assert_refused("m.ads", &file.replace("1 10 0", "1 10 3"), "E401 13:6", "no state 3");
    assert_refused("m.ads", &file.replace("1 10 0", "1 10"), "E401 13:1", "incomplete");
    assert_refused("m.ads", &file.replace("\n3\n", "\n99999999999\n"), "E003 5:1", "limit");
    assert_refused("m.ads", &format!("{file}Time bounds:\n11 0 5"), "E402 14:1", "`Time bounds`");
}

#[test]
fn ides_and_nadzoru() {
    let ides = |data: &str| format!("<model type='FSA'><data>\n{data}\n</data><meta><state id='9'/></meta></model>");
    let states = "<state id='1'><properties><initial/></properties><name>x</name></state><state id='2'><name/></state>
        <state id='3'><properties><marked/></properties><name>x</name></state><state id='4'><name>2</name></state>";
    let events = "<event id='1'><properties><observable/></properties><name>a</name></event><event id='2'><name>u</name></event>";
    let (model, warnings) =
        read("m.xmd", &ides(&format!("{states}{events}<transition source='1' target='2' event='2'/>")));
    assert_eq!(
        model,
        r#"states "x#1", "2#2", "x#3", 2; events a, u; unobservable u; initial "x#1"; marked "x#3"; "x#1" -u-> "2#2";"#
    );
    assert_eq!(warnings, ["repeated names: `x#1` and `x#3`"]);
    let nadzoru = r#"<state id="0" name="x" initial="True" marked="False"/><event id="0" name="" observable="True"/>
        <event id="1" name="u" observable="False"/><transition source="0" target="0" event="0"/>"#;
    assert_eq!(read("m.xml", &ides(nadzoru)).0, "states x; events 0, u; unobservable u; initial x; x -0-> x;");
    assert_refused("m.xmd", &ides("<transition source='1' target='1'/>"), "E402 2:1", "without an event");
    assert_refused("m.xmd", "<model type='TemplateDesign'/>", "E403 1:14", "`TemplateDesign`");
}

#[test]
fn formats_that_are_not_read_are_named() {
    for (name, content, format) in [
        ("m.cif", "event a;\nautomaton A:\n location:\n initial;\nend", "CIF"),
        ("m.des", "plant Door:\n location: initial;\nend", "CIF"),
        ("m.des", "digraph G {\n a -> b;\n}", "DOT"),
        ("m.txt", "des (0, 1, 2)\n(0, \"a\", 1)", "`.aut`"),
        ("m", "(START) |- 0\n0 a 1", "Grail"),
        ("m.xml", "<structure><type>fa</type></structure>", "JFLAP"),
        ("m.nza", "return {}", "`.nza`"),
    ] {
        assert_refused(name, content, "E403 1:1", format);
    }
    assert_eq!(read("m.dot", "states x; initial x;").0, "states x; initial x;");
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

/// An automaton of Supremica's `.xml` that takes each event from its first state to its second.
fn supremica(name: &str, kind: &str, labels: &[&str]) -> String {
    let each = |line: fn(&str) -> String| labels.iter().map(|label| line(label)).collect::<String>();
    format!(
        "<Automaton name='{name}' type='{kind}'><Events>{}</Events><States><State name='p' initial='true'/>
        <State name='q' accepting='true'/></States><Transitions>{}</Transitions></Automaton>",
        each(|label| format!("<Event label='{label}'/>")),
        each(|label| format!("<Transition source='p' dest='q' event='{label}'/>")),
    )
}

#[test]
fn a_supremica_property_is_no_part_of_the_system() {
    let parts = supremica("Hatch", "Plant", &["lift"]) + &supremica("Rule", "Property", &["lift", "spare"]);
    let (model, warnings) = read("m.xml", &format!("<Automata>{parts}</Automata>"));
    assert!(model.starts_with("events spare, lift;") && !model.contains("Rule"), "{model}");
    assert_eq!(warnings, ["left out the `PROPERTY` component: `Rule`"]);
    let alone = format!("<Automata>{}</Automata>", supremica("Rule", "Property", &[]));
    assert_refused("m.xml", &alone, "E401 1:1", "no automaton");
}

#[test]
fn events_that_compiling_has_split_are_a_warning() {
    let file =
        format!("<Automata>{}</Automata>", supremica("Arm", "Plant", &["go.{x==0}", "go.{x==1}", "stop.{x==0}"]));
    assert_eq!(read("m.xml", &file).1, ["compiling has split the event: `go` into 2 events"]);
    let report = Folder::new().with("m.xml", file).report("m.xml", &[]);
    assert_contains(text(&report["diagnostics"][0]["help"]), r#"sees ("go.{x==0}", "go.{x==1}") as go"#);
}

#[test]
fn a_compiled_module_blocks_and_marks_as_a_module_does() {
    let file = "<ProductDES xmlns='http://waters.sourceforge.net/xsd/des' Name='m'>
        <EventList><Event Name=':accepting' Kind='PROPOSITION'/><Event Name='lift' Kind='CONTROLLABLE'/>
        <Event Name='slip[1]' Kind='UNCONTROLLABLE' Observable='false'/></EventList><AutomataList>
        <Automaton Name='Hatch' Kind='PLANT'>
        <EventRefList><EventRef Name=':accepting'/><EventRef Name='lift'/><EventRef Name='slip[1]'/></EventRefList>
        <StateList><State Name='down' Initial='true'/>
        <State Name='up'><EventRefList><EventRef Name=':accepting'/></EventRefList></State></StateList>
        <TransitionList><Transition Source='down' Event='lift' Target='up'/><Transition Source='up' Event='slip[1]' Target='down'/></TransitionList>
        </Automaton><Automaton Name='Latch' Kind='SPEC'><EventRefList><EventRef Name='slip[1]'/></EventRefList>
        <StateList><State Name='on' Initial='true'/></StateList></Automaton></AutomataList></ProductDES>";
    let checks = "check not current-state of marked; check not reachable happened(slip[1]);";
    let folder = Folder::new().with("m.wdes", file).with("m.des", format!("import \"m.wdes\"; {checks}"));
    assert_passes(&folder.report("m.des", &[]));
    assert_contains(&read("m.wdes", file).0, "unobservable slip[1];");
    assert_refused("m.wdes", &file.replace("<StateList>", "<Clocks/><StateList>"), "E402 6:9", "`Clocks`");
}

#[test]
fn a_module_automaton_that_marks_nothing_is_marked_everywhere() {
    let with = |kind: &str, graph: &str| {
        let component = format!(
            "<m:SimpleComponent Kind='{kind}' Name='Lamp'><m:Graph>{graph}</m:Graph></m:SimpleComponent></m:ComponentList>"
        );
        project_file("tests/fixtures/bank.wmod").replace("</m:ComponentList>", &component)
    };
    let node = "<m:NodeList><m:SimpleNode Name='on' Initial='true'/></m:NodeList>";
    let blocked = "<m:LabelBlock><m:SimpleIdentifier Name=':accepting'/></m:LabelBlock>";
    let verdict = |module: String| {
        let report = Folder::new().with("m.wmod", module).report("m.wmod", &["--check", "current-state of marked"]);
        report["checks"][0]["verdict"].clone()
    };
    assert_eq!(verdict(with("PLANT", node)), "not-opaque");
    assert_eq!(verdict(with("PLANT", &format!("{blocked}{node}"))), "opaque");
    assert_eq!(verdict(with("PROPERTY", &format!("{blocked}{node}"))), "not-opaque");
    assert_contains(&read("m.wmod", &with("PROPERTY", node)).1[0], "`Lamp`");
    let report = Folder::new().with("m.wmod", with("SUPERVISOR", blocked)).report("m.wmod", &[]);
    assert_contains(text(&report["diagnostics"][0]["message"]), "`Lamp` is empty");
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
    let extended = wmod
        .replacen("</m:Edge>", "<m:Clock/></m:Edge>", 1)
        .replace("</m:ComponentList>", "<m:ConditionalComponent/><m:Novelty/></m:ComponentList>");
    assert_refused("m.wmod", &extended, "E402 24:100", "`Clock`, `ConditionalComponent`, `Novelty`");
}

#[test]
fn comments_and_doctypes_do_not_hide_deep_nesting() {
    let (open, close) = ("<a>".repeat(150), "</a>".repeat(150));
    let commented = format!("<Automata>{open}<!-->{close}-->\n{open}");
    assert_refused("m.xml", &commented, "E003 2:148", "nested deeper");
    let declared = format!("<!DOCTYPE a SYSTEM \"<!--\"><Automata>{open}\n{open}");
    assert_refused("m.xml", &declared, "E003 2:148", "nested deeper");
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
