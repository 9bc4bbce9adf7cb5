//! Which document stands for which file.

use serde_json::{Value, json};

use super::client::{Client, apply, full_capabilities};
use crate::harness::{Folder, assert_contains, text};

const PLANT: &str = "states idle, busy;\nevents go;\ninitial idle;\nidle -go-> busy;\n";
const TOP: &str = "import \"plant.des\";\nsecret busy;\ncheck current-state;\n";

fn edited_files(rename: &Value) -> Vec<String> {
    rename["changes"].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn a_view_of_another_revision_never_stands_for_the_file() {
    for view in ["git:PATH?%7B%22ref%22:%22HEAD%22%7D", "file://PATH?revision=3", "untitled:Untitled-1"] {
        let mut client = Client::start(Folder::new().with("plant.des", "states stale;"), full_capabilities());
        let view = view.replace("PATH", client.uri("plant.des").strip_prefix("file://").unwrap());
        let old = format!("// An older revision.\n{}", PLANT.replace("-> busy", "-> busy, idle"));
        client.open("plant.des", PLANT);
        client.open(&view, &old);
        client.open("top.des", TOP);
        client.diagnostics("top.des", &["C001"]);

        let rename = client.ask("rename", "plant.des", (0, 14), "working");
        assert_eq!(edited_files(&rename), [client.uri("plant.des"), client.uri("top.des")]);
        assert_eq!(apply(PLANT, &rename["changes"][client.uri("plant.des")]), PLANT.replace("busy", "working"));
        let rename = client.ask("rename", &view, (1, 14), "working");
        assert_eq!(edited_files(&rename), [view.as_str()]);
        assert_eq!(apply(&old, &rename["changes"][&view]), old.replace("busy", "working"));

        client.close(&view);
        client.change("top.des", 2, json!({"text": TOP.replace("check", "check not")}));
        client.diagnostics("top.des", &[]);
    }
}

#[test]
fn a_view_edits_no_file() {
    let mut client = Client::start(Folder::new().with("plant.des", PLANT), full_capabilities());
    let import = json!(client.folder.path("plant.des"));
    client.open("git:/top.des?HEAD", &format!("secret busy;\nimport {import};"));
    assert_contains(text(&client.ask("rename", "git:/top.des?HEAD", (0, 8), "working")["message"]), "only a view");
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_under_two_names_has_two_texts() {
    let mut client = Client::start(Folder::new().with("plant.des", PLANT), full_capabilities());
    std::os::unix::fs::symlink("plant.des", client.folder.path("link.des")).unwrap();
    let edited = format!("// Not saved yet.\n{PLANT}");
    client.open("plant.des", &edited);
    client.open("link.des", PLANT);
    for (name, text, line) in [("plant.des", edited.as_str(), 1), ("link.des", PLANT, 0)] {
        let rename = client.ask("rename", name, (line, 14), "working");
        assert_eq!(edited_files(&rename), [client.uri(name)]);
        assert_eq!(apply(text, &rename["changes"][client.uri(name)]), text.replace("busy", "working"));
    }
    client.close("link.des");
    assert_eq!(client.ask("definition", "plant.des", (4, 12), "")[0]["range"]["start"]["line"], 1);
}

#[test]
fn rename_reaches_the_importers_that_a_check_would_find() {
    let importer = TOP.replace("plant.des", "../plant.des");
    let folder = Folder::new().with(".models/top.DES", &importer).with("node_modules/top.des", &importer);
    let mut client = Client::start(folder, full_capabilities());
    client.open("plant.des", PLANT);
    let rename = client.ask("rename", "plant.des", (0, 14), "working");
    assert_eq!(edited_files(&rename), [client.uri(".models/top.DES"), client.uri("plant.des")]);

    let removed = json!([{"uri": client.uri(""), "name": "models"}]);
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": {"added": [], "removed": removed}}));
    assert_eq!(edited_files(&client.ask("rename", "plant.des", (0, 14), "working")), [client.uri("plant.des")]);
}
