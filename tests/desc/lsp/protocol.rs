//! What the specification of the protocol, version 3.17, allows an editor and asks of a server.

use serde_json::{Value, json};

use super::DOOR;
use super::client::{Client, apply, full_capabilities, place};
use crate::harness::{Folder, each};

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const NOT_INITIALIZED: i32 = -32002;

#[test]
fn unknown_values_in_initialize_are_passed_over() {
    let mut client = Client::spawn(Folder::new());
    let capabilities = json!({
        "general": {"positionEncodings": ["utf-7", "utf-8"]},
        "workspace": {"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}},
        "textDocument": {"hover": {"contentFormat": ["html", "markdown"]}, "rename": null},
    });
    let parameters = json!({"trace": "compact", "rootUri": "", "workspaceFolders": null, "capabilities": capabilities});
    assert_eq!(client.request("initialize", parameters)["capabilities"]["positionEncoding"], "utf-8");
    client.open("m.des", DOOR);
    assert_eq!(client.ask("hover", "m.des", (0, 8), "")["contents"]["kind"], "markdown");
}

#[test]
fn messages_out_of_their_phase_are_refused_and_end_nothing() {
    let mut client = Client::spawn(Folder::new());
    client.notify("$/setTrace", json!({"value": "compact"}));
    assert_eq!(client.request("shutdown", Value::Null)["code"], NOT_INITIALIZED);
    client.request("initialize", json!({"capabilities": {}}));
    client.notify("$/cancelRequest", json!({"id": 2}));
    client.notify("initialized", json!({}));
    assert_eq!(client.request("initialize", json!({"capabilities": {}}))["code"], INVALID_REQUEST);

    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    client.send(r#"{"jsonrpc": "2.0", "id": 1, "result": null}"#);
    client.close("m.des");
    assert_eq!(client.ask("hover", "m.des", (0, 0), "")["code"], INVALID_REQUEST);
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    assert_eq!(Client::spawn(Folder::new()).exit(), Some(1));
    assert_eq!(Client::with(DOOR).exit(), Some(1));
}

#[test]
fn a_message_that_cannot_be_decoded_costs_only_itself() {
    let mut client = Client::with(DOOR);
    client.send(r#"{"jsonrpc": "2.0", "id": null, "error": {"code": -32700, "message": "no"}}"#);
    client.send(r#"{"jsonrpc": "2.0", "id": 1}"#);
    client.send("{ not JSON");
    assert_eq!(client.response()["code"], PARSE_ERROR);
    client.send("[]");
    assert_eq!(client.response()["code"], INVALID_REQUEST);
    client.notify("textDocument/didChange", json!({"textDocument": 7}));
    assert_eq!(client.shut_down(), Some(0));
}

#[test]
fn half_a_character_and_a_byte_order_mark_keep_their_columns() {
    let mut client = Client::with("");
    let change = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {
        "textDocument": {"uri": client.uri("m.des"), "version": 2},
        "contentChanges": [{"text": "\u{feff}/*HALF*/ states a; initial b;"}],
    }});
    client.send(&change.to_string().replace("HALF", r"\ud83d"));
    assert_eq!(place(&client.diagnostics("m.des", &["E201"])[0]["range"]), "0:25-26");
    client.change("m.des", 3, json!({"text": "states a;\u{2028}initial b;"}));
    assert_eq!(place(&client.diagnostics("m.des", &["E201"])[0]["range"]), "0:18-19");
}

#[test]
fn an_editor_is_sent_only_what_it_has_declared() {
    let mut client = Client::start(Folder::new(), json!({}));
    assert_eq!(client.capabilities["renameProvider"], true);
    assert_eq!(client.capabilities["codeActionProvider"], Value::Null);
    assert!(client.capabilities["codeLensProvider"].is_object());

    client.open("m.des", "automaton A { states x; initial x; secret x; x -e-> x; }\nevents e;\ncheck current-state;");
    let leak = client.diagnostics("m.des", &["C001"])[0].take();
    assert_eq!(leak["relatedInformation"], Value::Null);
    assert_eq!(client.ask("hover", "m.des", (1, 7), "")["contents"]["kind"], "plaintext");

    let symbols = client.ask("documentSymbol", "m.des", (0, 0), "");
    assert_eq!([&symbols[1]["name"], &symbols[1]["containerName"]], ["x", "A"]);
    assert_eq!(place(&symbols[1]["location"]["range"]), "0:21-22");
    let [states, events] = [(0, 32), (0, 48)].map(|at| client.ask("completion", "m.des", at, "")["items"].take());
    for items in [symbols, states, events] {
        // The first version of the protocol had 18 kinds of each.
        assert!(each(&items).map(|item| item["kind"].as_u64().unwrap()).max().unwrap() <= 18, "{items}");
    }

    client.change("m.des", 2, json!({"text": "states hall; initial hal;"}));
    assert_eq!(client.ask("codeAction", "m.des", (0, 22), ""), Value::Null);
    assert_eq!(client.wait_for("textDocument/publishDiagnostics")["version"], Value::Null);
}

#[test]
fn a_current_editor_gets_the_richer_forms() {
    let mut client = Client::with(DOOR);
    assert_eq!(client.capabilities["renameProvider"]["prepareProvider"], true);
    assert_eq!(client.capabilities["codeLensProvider"], Value::Null);
    assert_eq!(client.wait_for("textDocument/publishDiagnostics")["version"], 1);
    assert_eq!(client.ask("documentSymbol", "m.des", (0, 0), "")[0]["kind"], 22);
}

#[test]
fn only_the_kinds_of_action_asked_for_are_offered() {
    let mut client = Client::with("states hall; initial hal;");
    let mut count = |kind: &str| {
        let at = json!({"line": 0, "character": 22});
        let parameters = json!({
            "textDocument": {"uri": client.uri("m.des")}, "range": {"start": at, "end": at},
            "context": {"diagnostics": [], "only": [kind]},
        });
        client.request("textDocument/codeAction", parameters).as_array().map_or(0, Vec::len)
    };
    assert_eq!([count("quickfix"), count("source.organizeImports")], [2, 0]);
}

#[test]
fn edits_keep_the_line_ends_of_their_document() {
    let messy = "states a;initial a;\r\n";
    let edits = Client::with(messy).ask("formatting", "m.des", (0, 0), "");
    assert_eq!(apply(messy, &edits), "states a;\r\ninitial a;\r\n");
}

#[test]
fn an_editor_that_can_watch_files_is_asked_to() {
    let mut capabilities = full_capabilities();
    capabilities["workspace"] = json!({"didChangeWatchedFiles": {"dynamicRegistration": true}});
    let mut client = Client::start(Folder::new().with("part.des", DOOR), capabilities);
    let registration = client.wait_for("client/registerCapability")["registrations"][0].take();
    assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
    assert!(registration["registerOptions"]["watchers"][0]["globPattern"].to_string().contains("des,"));

    client.open("m.des", "import \"part.des\"; check current-state;");
    client.diagnostics("m.des", &[]);
    client.folder.write("part.des", DOOR.replace("-> desk, vault", "-> vault; hall -alarm-> desk"));
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": client.uri("part.des"), "type": 2}]}));
    client.diagnostics("m.des", &["C001"]);
}
