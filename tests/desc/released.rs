//! Files of version 0.1.0, and what its `convert` wrote, must keep their meaning for good.
//!
//! `tests/released/answers.json` holds what that version answered. Nothing in that folder is ever renewed.

use serde_json::{Value, json};

use crate::harness::{Folder, each, project_file, text};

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
    let released: Value = serde_json::from_str(&project_file("tests/released/answers.json")).unwrap();
    let (released, answers) = (released.as_object().unwrap(), answers(folder));
    assert_eq!(released.len(), answers.as_object().unwrap().len());
    for (path, answer) in released {
        assert_eq!(answers[path], *answer, "{path}");
    }
}

#[test]
fn released_files_have_the_same_size_and_verdicts() {
    assert_answers_as_released(&Folder::with_released_examples());
}

#[test]
fn formatting_keeps_their_meaning_and_leaves_the_tidy_ones_alone() {
    let folder = Folder::with_released_examples();
    let run = folder.desc(&["fmt", "--check", "examples", "converted"]);
    assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    assert_eq!(folder.desc(&["fmt", "."]).status, 0);
    assert_answers_as_released(&folder);
}
