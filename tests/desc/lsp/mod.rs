//! The real server, over standard input and output.

mod client;
mod data;
mod documents;
mod protocol;

use serde_json::{Value, json};

use self::client::{Client, apply, full_capabilities, place};
use crate::harness::{Folder, assert_contains, assert_passes, each, project_file, report, text};

const DOOR: &str = "states hall, desk, vault, q0..q4;
events badge, alarm;
initial hall;
secret vault;
hall -badge-> desk, vault;
vault -alarm-> q0..q4;
intruder deaf sees badge;
check K-step weak 3;
check current-state against deaf;
";

#[test]
fn errors_and_leaks_follow_the_typing() {
    let mut client = Client::with(DOOR);
    let leak = client.diagnostics("m.des", &["C001"])[0].take();
    assert_eq!(place(&leak["range"]), "5:7-12");
    let related: Vec<String> = each(&leak["relatedInformation"])
        .map(|related| format!("{} {}", place(&related["location"]["range"]), text(&related["message"])))
        .collect();
    assert!(
        related.contains(&"3:7-12 the secret".into()) && related.contains(&"7:0-20 this check fails".into()),
        "{related:?}"
    );

    client.change(
        "m.des",
        2,
        json!({"range": {"start": {"line": 2, "character": 11}, "end": {"line": 2, "character": 12}}, "text": ""}),
    );
    assert_eq!(place(&client.diagnostics("m.des", &["E201"])[0]["range"]), "2:8-11");
    client.change("m.des", 3, json!({"text": DOOR.replace("weak 3", "weak 0") + "events idle;"}));
    assert_eq!(client.diagnostics("m.des", &["W006"])[0]["severity"], 2);
    client.close("m.des");
    client.diagnostics("m.des", &[]);
    assert_eq!(client.shut_down(), Some(0));
}

#[test]
fn each_check_shows_its_verdict_in_line() {
    let mut client = Client::with(DOOR);
    client.diagnostics("m.des", &["C001"]);
    let hints = client.ask("inlayHint", "m.des", (7, 0), "");
    assert_eq!(
        json!([hints[0]["label"], hints[0]["position"]]),
        json!(["✗ leaks after `badge alarm`", {"line": 7, "character": 20}])
    );
    assert_eq!(client.ask("codeLens", "m.des", (0, 0), "").as_array().unwrap().len(), 2);
}

#[test]
fn every_kind_of_check_has_its_verdict_hover_and_place_in_the_outline() {
    let pump = crate::command_line::PUMP;
    let mut client = Client::with(pump);
    client.diagnostics("m.des", &["C009", "C013", "C012", "C015", "C014", "C016"]);
    let lenses = client.ask("codeLens", "m.des", (0, 0), "");
    let marks: String = each(&lenses).filter_map(|lens| text(&lens["command"]["title"]).chars().next()).collect();
    assert_eq!(marks, "✗✓✗✓✗✗");
    for (line, meaning) in [(8, "rule out a value"), (9, "in bits"), (11, "how many more"), (13, "a marked state")] {
        assert_contains(text(&client.ask("hover", "m.des", (line, 1), "")["contents"]["value"]), meaning);
    }
    let event = Client::with("events e; input e; uncontrollable e; on e;").ask("hover", "m.des", (0, 7), "");
    assert_eq!(event["contents"]["value"], "`e`: event, observable, an input, uncontrollable");
    let symbols = client.ask("documentSymbol", "m.des", (0, 0), "");
    assert_eq!(each(&symbols).filter(|symbol| text(&symbol["name"]).starts_with("check ")).count(), 6);
    for (at, old) in [((0, 5), "is_worn"), ((2, 15), "cracked")] {
        let renamed = client.ask("rename", "m.des", at, "other");
        assert_eq!(apply(pump, &renamed["changes"][client.uri("m.des")]), pump.replace(old, "other"));
    }
}

#[test]
fn a_hard_model_blocks_nothing_and_an_edit_ends_its_check() {
    let mut client = Client::with(&crate::limits::wheels());
    client.diagnostics("m.des", &[]);
    assert_eq!(client.ask("inlayHint", "m.des", (16, 0), "")[0]["label"], "checking…");
    assert_contains(text(&client.ask("hover", "m.des", (0, 7), "")["contents"]["value"]), "observable");
    // Forty checks would use up the client's patience if the edit did not interrupt them.
    client.change("m.des", 2, json!({"text": crate::limits::wheels() + &"check current-state;".repeat(40)}));
    client.diagnostics("m.des", &[]);
    client.change("m.des", 3, json!({"text": DOOR}));
    client.diagnostics("m.des", &["C001"]);
}

#[test]
fn hover_describes_states_events_and_checks_even_while_half_typed() {
    let mut client = Client::with(DOOR);
    client.diagnostics("m.des", &["C001"]);
    let hover = |client: &mut Client, at| text(&client.ask("hover", "m.des", at, "")["contents"]["value"]).to_owned();
    let vault = "`vault`: state, secret\n\n1 move in:\n- `hall -badge-> vault`\n\n5 moves out:\n- `vault -alarm-> q0`";
    assert_contains(&hover(&mut client, (5, 2)), vault);
    assert_contains(&hover(&mut client, (4, 0)), "not secret, initial");
    assert_eq!(hover(&mut client, (5, 8)), "`alarm`: event, observable\n\nhidden from `deaf`");
    let check = hover(&mut client, (7, 8));
    ["up to 3 steps ago", "✗", "`hall -badge-> vault* -alarm-> q0`"]
        .iter()
        .for_each(|part| assert_contains(&check, part));
    client.change("m.des", 2, json!({"text": format!("{DOOR}hall -ba")}));
    assert_contains(&hover(&mut client, (5, 2)), vault);
}

#[test]
fn completion_knows_what_belongs_at_the_cursor() {
    let blocks = "automaton T(e) { states on, off; | }\nautomaton A = T(go);\nevents go;\nsecret s = A.on;\nintruder i sees go;\n";
    for (model, typed, expected) in [
        ("|\nstates a, \"b c\"; events e;", "a -", "e"),
        ("|\nstates a, \"b c\"; events e;", "a -e-> ", "a \"b c\""),
        ("states a, q1..q2; events e;\n|", "initial a, q", "a q1 q2"),
        ("states a; events e;\n|;", "unobservable ", "e"),
        ("states secret; events e;\n|", "secret -", "e"),
        (
            "states a\n|",
            "che",
            "states events initial secret unobservable observable check automaton intruder import const let type var initially on monitor for if prior input marked uncontrollable observer a",
        ),
        ("states a; // |", "a", ""),
        (blocks, "on -", "e go"),
        (blocks, "on -e-> ", "on off"),
        (&(blocks.replace('|', "") + "|"), "secret A.", "on off"),
        (
            &(blocks.replace('|', "") + "|"),
            "check K-s",
            "current-state initial-state K-step infinite-step noninterference leakage shannon leakage reachable diagnosable nonblocking not",
        ),
        (&(blocks.replace('|', "") + "|"), "check K-step ", "weak strong"),
        (&(blocks.replace('|', "") + "|"), "check K-step weak ", "max"),
        (&(blocks.replace('|', "") + "|"), "check current-state of ", "s"),
        (&(blocks.replace('|', "") + "|"), "check current-state of s against ", "i"),
        (&(blocks.replace('|', "") + "|"), "check safe: not noninterference ", "of except against"),
        (&(blocks.replace('|', "") + "|"), "check shannon ", "leakage"),
        (&(blocks.replace('|', "") + "|"), "check leakage <= 2 ", "bits of except against within"),
        (&(blocks.replace('|', "") + "|"), "check leakage of s except A.on ", "against within"),
        (&(blocks.replace('|', "") + "|"), "check diagnosable happened(", "go"),
        (&(blocks.replace('|', "") + "|"), "check diagnosable happened(go) ", "by within"),
        (&(blocks.replace('|', "") + "|"), "check diagnosable A.on by ", "i"),
        (&(blocks.replace('|', "") + "|"), "check diagnosable A.on by i within ", "min"),
    ] {
        let before = model.split('|').next().unwrap().to_owned() + typed;
        let at = (before.matches('\n').count() as u32, before.rsplit('\n').next().unwrap().len() as u32);
        let list = Client::with(&model.replace('|', typed)).ask("completion", "m.des", at, "");
        let labels: Vec<&str> =
            list["items"].as_array().into_iter().flatten().map(|item| text(&item["label"])).collect();
        assert_eq!(labels.join(" "), expected, "{typed}");
    }
}

fn project() -> Client {
    let folder = Folder::new()
        .with("parts/door.des", "states stale;")
        .with("other.des", "import \"parts/door.des\";\nsecret open;\n");
    let mut client = Client::start(folder, full_capabilities());
    client.open("parts/door.des", "states shut, open;\nshut -push-> open;\n");
    client.open("m.des", "import \"parts/door.des\";\nevents push; initial shut; secret open;\ncheck current-state;\n");
    client
}

fn locations(client: &Client, found: &Value) -> Vec<String> {
    each(found)
        .map(|location| {
            format!("{} {}", text(&location["uri"]).replace(&(client.uri("") + "/"), ""), place(&location["range"]))
        })
        .collect()
}

#[test]
fn navigation_crosses_imports_and_unsaved_buffers() {
    let mut client = project();
    let [definition, import, upward] = [("m.des", (1, 35)), ("m.des", (0, 10)), ("parts/door.des", (1, 7))]
        .map(|(name, at)| client.ask("definition", name, at, ""));
    assert_eq!(
        [definition, import, upward].map(|found| locations(&client, &found).concat()),
        ["parts/door.des 0:13-17", "parts/door.des 0:0-0", "m.des 1:7-11"]
    );
    let references = client.ask("references", "m.des", (1, 35), "");
    assert_eq!(
        locations(&client, &references),
        ["m.des 1:34-38", "other.des 1:7-11", "parts/door.des 0:13-17", "parts/door.des 1:13-17"]
    );
    let changes = client.ask("rename", "parts/door.des", (0, 14), "wide open")["changes"].take();
    assert_eq!(changes.as_object().unwrap().len(), 3);
    assert_eq!(
        apply(&client.folder.read("other.des"), &changes[client.uri("other.des")]),
        "import \"parts/door.des\";\nsecret \"wide open\";\n"
    );
}

#[test]
fn a_part_is_judged_by_its_importer_and_its_edits_reach_it() {
    let mut client = project();
    client.diagnostics("m.des", &["C001"]);
    assert_eq!(place(&client.diagnostics("parts/door.des", &["C001"])[0]["range"]), "1:6-10");
    client.change("parts/door.des", 2, json!({"text": "states shut, open;\nshut -push-> open, shut;\n"}));
    client.diagnostics("m.des", &[]);
}

#[test]
fn rename_splits_ranges_keeps_scopes_apart_and_refuses_to_merge() {
    let rename = |model: &str, at, name| {
        let mut client = Client::with(model);
        let result = client.ask("rename", "m.des", at, name);
        result["message"].as_str().map_or_else(|| apply(model, &result["changes"][client.uri("m.des")]), String::from)
    };
    assert_eq!(rename("states 0..5; initial 1;", (0, 21), "start"), "states 0, start, 2..5; initial start;");
    let blocks = "events a; automaton T(a) { states a; a -a-> a; } automaton U { states a; } automaton I = T(a); secret I.a, U.a;";
    assert_eq!(
        rename(blocks, (0, 34), "x"),
        "events a; automaton T(a) { states x; x -a-> x; } automaton U { states a; } automaton I = T(a); secret I.x, U.a;"
    );
    assert_eq!(
        rename(blocks, (0, 40), "x"),
        "events a; automaton T(x) { states a; a -x-> a; } automaton U { states a; } automaton I = T(a); secret I.a, U.a;"
    );
    assert_eq!(rename("events a, b; intruder i sees a, b as m;", (0, 7), "m"), "the name `m` is taken");
    assert_contains(&rename("events a, b; intruder i sees a, b as a;", (0, 7), "x"), "tell them apart");
    assert_eq!(rename(DOOR, (3, 8), "q3"), "the name `q3` is taken");
    assert_contains(&rename(&format!("{DOOR}vault -"), (3, 8), "safe"), "syntax errors");
}

#[test]
fn quick_fixes_mend_what_they_offer_to() {
    for (wrong, at, title, right) in [
        (DOOR.replace("secret vault", "secret valt"), (3, 8), "Change to `vault`", DOOR.into()),
        (DOOR.replace("initial hall;", "initial hall"), (2, 12), "Insert `;`", DOOR.into()),
        (DOOR.replace(", alarm;", ";"), (5, 8), "Declare the event `alarm`", DOOR.into()),
        (
            DOOR.replace("desk, vault, q", "vault, q"),
            (4, 15),
            "Declare the state `desk`",
            DOOR.replace("desk, vault, q0..q4", "vault, q0..q4, desk"),
        ),
        (DOOR.into(), (7, 3), "Lower K to 0, the largest that holds", DOOR.replace("weak 3", "weak 0")),
        (
            DOOR.replace("K-step weak 3", "infinite-step weak"),
            (5, 8),
            "Lower K to 0, the largest that holds",
            DOOR.replace("weak 3", "weak 0"),
        ),
    ] {
        let mut client = Client::with(&wrong);
        let actions = client.ask("codeAction", "m.des", at, "");
        let action =
            each(&actions).find(|action| action["title"] == title).unwrap_or_else(|| panic!("no {title} in {actions}"));
        assert_eq!(apply(&wrong, &action["edit"]["changes"][client.uri("m.des")]), right);
    }
}

#[test]
fn a_leak_offers_what_to_hide_right_after_opening() {
    let mut client = Client::with(&DOOR.replace('\n', "\r\n"));
    let hiding = client.ask("codeAction", "m.des", (7, 3), "")[0].take();
    assert_eq!(hiding["title"], "Hide `badge` from the intruder, which ends the leak");
    let mended = apply(&DOOR.replace('\n', "\r\n"), &hiding["edit"]["changes"][client.uri("m.des")]);
    assert_contains(&mended, "unobservable badge;\r\n");
    assert_passes(&report(mended, &[]));
}

#[test]
fn edits_name_the_version_that_they_are_for() {
    let mut capabilities = full_capabilities();
    capabilities["workspace"] = json!({"workspaceEdit": {"documentChanges": true}});
    let mut client = Client::start(Folder::new(), capabilities);
    client.open("m.des", "");
    let wrong = DOOR.replace("secret vault", "secret valt");
    client.change("m.des", 7, json!({"text": wrong}));
    let fix = client.ask("codeAction", "m.des", (3, 8), "")[0]["edit"].take();
    let rename = client.ask("rename", "m.des", (0, 7), "lobby");
    for edit in [&fix, &rename] {
        assert_eq!(edit["documentChanges"][0]["textDocument"], json!({"uri": client.uri("m.des"), "version": 7}));
    }
    assert_eq!(apply(&wrong, &fix["documentChanges"][0]["edits"]), DOOR);
}

#[test]
fn code_actions_that_wait_for_a_hard_check_hold_up_no_other_request() {
    let mut client = Client::with(&crate::limits::wheels());
    let (document, start) = (json!({"uri": client.uri("m.des")}), json!({"line": 0, "character": 0}));
    let parameters =
        json!({"textDocument": document, "range": {"start": start, "end": start}, "context": {"diagnostics": []}});
    let request = json!({"jsonrpc": "2.0", "id": 100, "method": "textDocument/codeAction", "params": parameters});
    client.send(&request.to_string());
    assert!(client.ask("prepareRename", "m.des", (0, 7), "")["start"].is_object());
    client.change("m.des", 2, json!({"text": DOOR}));
    assert_eq!(client.response(), json!([]));
}

#[test]
fn symbols_and_formatting() {
    let messy = "automaton A{states x,y;initial x;}secret s=A.y;check safe:current-state of s;";
    let mut client = Client::with(messy);
    let symbols = client.ask("documentSymbol", "m.des", (0, 0), "");
    let names = |symbols: &Value| each(symbols).map(|symbol| text(&symbol["name"])).collect::<Vec<_>>().join(" ");
    assert_eq!([names(&symbols), names(&symbols[0]["children"])], ["A s safe", "x y"]);
    assert_eq!(apply(messy, &client.ask("formatting", "m.des", (0, 0), "")), desc::format(messy).unwrap());
    client.change("m.des", 2, json!({"text": "states  a"}));
    assert_eq!(client.ask("formatting", "m.des", (0, 0), ""), Value::Null);
}

#[test]
fn positions_count_what_the_client_chose() {
    for (offered, chosen, column) in
        [(json!(null), "utf-16", 24), (json!(["utf-8", "utf-16"]), "utf-8", 27), (json!(["utf-32"]), "utf-32", 23)]
    {
        let mut client = Client::start(Folder::new(), json!({"general": {"positionEncodings": offered}}));
        client.open("m.des", "states b;\r\nstates \"ä😀\"; initial b,x;");
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        assert_eq!(place(&client.diagnostics("m.des", &["E201"])[0]["range"]), format!("1:{column}-{}", column + 1));
        assert_eq!(place(&client.ask("definition", "m.des", (1, column - 2), "")[0]["range"]), "0:7-8");
    }
}

#[test]
fn no_request_fails_on_any_prefix_of_a_model() {
    let (model, mut client) = (project_file("examples/security/spectre.des").replace("key", "këy"), Client::with(""));
    for (version, (end, _)) in model.char_indices().skip_while(|&(offset, _)| offset < 470).step_by(17).enumerate() {
        client.change("m.des", version as i32 + 2, json!({"text": &model[..end]}));
        let at = (model[..end].matches('\n').count() as u32, 999);
        for method in [
            "hover",
            "completion",
            "definition",
            "references",
            "documentSymbol",
            "codeAction",
            "formatting",
            "prepareRename",
        ] {
            assert!(client.ask(method, "m.des", at, "")["code"].is_null(), "{method} after {:?}", &model[..end]);
        }
    }
    assert_eq!(client.request("textDocument/hover", json!({}))["code"], -32602);
    assert_eq!(client.request("desc/unknown", json!({}))["code"], -32601);
}
