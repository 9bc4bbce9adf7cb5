//! Files of each release, and what its `convert` and `fix` wrote, must keep their meaning for good.
//!
//! Each `answers.json` in `tests/released` holds what a release answered. Nothing in that folder is ever renewed.

use serde_json::{Map, Value, json};

use crate::harness::{Folder, each, project_file, project_files, text};

/// For each `.des` file: its size, and each check's verdict and largest K.
fn answers(folder: &Folder) -> Value {
    let mut answers = json!({});
    for file in each(&folder.desc(&["check", "--format", "json", "."]).json()["files"]) {
        let path = text(&file["path"]).replace('\\', "/");
        let size = ["automata", "states", "events", "transitions"].map(|field| &file["model"][field]);
        let checks: Vec<Value> = each(&file["checks"]).map(|check| json!([check["verdict"], check["max_k"]])).collect();
        answers[path.trim_start_matches("./")] = json!({"size": size, "checks": checks});
    }
    answers
}

#[track_caller]
fn assert_answers_as_released(folder: &Folder) {
    let (mut released, answers) = (Map::new(), answers(folder));
    for path in project_files("tests/released").iter().filter(|path| path.ends_with("answers.json")) {
        released.extend(serde_json::from_str::<Map<_, _>>(&project_file(path)).unwrap());
    }
    assert_eq!(released.len(), answers.as_object().unwrap().len());
    for (path, answer) in released {
        assert_eq!(answers[&path], answer, "{path}");
    }
}

#[test]
fn released_files_have_the_same_size_and_verdicts() {
    assert_answers_as_released(&Folder::with_released_examples());
}

#[test]
fn formatting_keeps_their_meaning_and_leaves_the_tidy_ones_alone() {
    let folder = Folder::with_released_examples();
    let run = folder.desc(&["fmt", "--check", "examples", "converted", "variables/converted", "variables/fixed"]);
    assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    assert_eq!(folder.desc(&["fmt", "."]).status, 0);
    assert_answers_as_released(&folder);
}

#[test]
fn converting_keeps_their_verdicts() {
    let folder = Folder::with_released_examples();
    let before = answers(&folder);
    let paths: Vec<&String> = before.as_object().unwrap().keys().filter(|path| path.starts_with("variables")).collect();
    assert!(paths.len() > 20);
    for path in &paths {
        folder.write(path, folder.desc(&["convert", path]).out);
    }
    let after = answers(&folder);
    for path in paths {
        assert_eq!(after[path]["checks"], before[path]["checks"], "{path}");
    }
}
