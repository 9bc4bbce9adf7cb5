//! What people type who know C, Python, PRISM or CIF, and what they are told.

use crate::harness::{Folder, each, project_file, text};

const MODEL: &str = "const N = 3; events go, e[0..2]; var x, y: 0..3 = 0; var b: bool; states p, q; initial p;\n";

#[test]
fn each_habit_gets_its_advice() {
    let (folder, lines) = (Folder::new(), project_file("tests/desc/other-languages.txt"));
    for (number, line) in lines.lines().enumerate() {
        folder.write(&format!("{number:03}.des"), format!("{MODEL}{line}\n"));
    }
    let mut advice = String::new();
    for (line, file) in lines.lines().zip(each(&folder.desc(&["check", "--format", "json", "."]).json()["files"])) {
        assert!(file["model"].is_null(), "{line} is accepted");
        advice += &format!("{line}\n");
        for error in each(&file["diagnostics"]).filter(|diagnostic| diagnostic["severity"] == "error") {
            let [code, message, help] = ["code", "message", "help"].map(|field| text(&error[field]));
            advice += &format!("    {code} at {}: {message}; {help}\n", error["column"]);
        }
    }
    insta::assert_snapshot!("other languages", advice);
}
