//! Paths, options, exit codes, and surroundings that go wrong.

use crate::harness::{Folder, assert_contains, each, places, text};

const MODEL: &str = "states 0, 1; events a; initial 0; secret 1; 0 -a-> 0, 1;\n";

fn folder() -> Folder {
    Folder::new()
        .with("pass.des", format!("{MODEL}check current-state;"))
        .with("fail.des", format!("{MODEL}check safe: current-state; check leaky: not current-state;"))
        .with("broken.des", "states")
        .with("warned.des", format!("{MODEL}events b; check current-state;"))
        .with("hard.des", crate::limits::wheels())
}

#[test]
fn bad_input_outranks_a_failure_which_outranks_an_unknown() {
    let folder = folder();
    for (arguments, status) in [
        ("pass.des warned.des", 0),
        ("pass.des hard.des", 3),
        ("hard.des fail.des", 1),
        ("hard.des fail.des broken.des", 2),
        ("warned.des --deny-warnings", 2),
        ("fail.des --only safe", 0),
        ("pass.des fail.des --only leaky", 1),
        ("fail.des --only saef", 2),
        ("pass.des fail.des --only saef", 2),
        ("fail.des --check current-state", 0),
        ("pass.des --secret 0,1", 1),
        ("pass.des --secret 2", 2),
        ("pass.des --check current-state;secret", 2),
        ("absent.des", 2),
        ("pass.des --threads 0", 2),
    ] {
        let words: Vec<&str> = ["check", "--timeout", "200ms"].into_iter().chain(arguments.split(' ')).collect();
        assert_eq!(folder.desc(&words).status, status, "{arguments}");
    }
}

#[test]
fn files_are_reported_in_order_whatever_the_threads() {
    let folder = (0..30).fold(Folder::new(), |folder, n| {
        folder.with(&format!("{}/{n:02}.des", n / 10), format!("{MODEL}check not initial-state;"))
    });
    folder.write("0/notes.txt", "not a model");
    let [one, many] = ["1", "5"].map(|threads| folder.desc(&["check", ".", "--threads", threads]).out);
    assert_eq!(one, many);
    assert_contains(&one, "30 checks: 30 failed");
}

#[test]
fn standard_input_is_a_model_in_any_format() {
    let folder = Folder::new();
    assert_contains(
        &folder.desc_with_input(&["check", "-"], &format!("{MODEL}check current-state;")).out,
        "<stdin> (2 states",
    );
    assert_eq!(
        folder.desc_with_input(&["check", "-", "--secret", "x", "--check", "current-state"], "1\nx 0 0\n").status,
        1
    );
}

#[test]
fn json_is_one_document_also_for_bad_input() {
    let folder = folder().with("empty/readme.txt", "");
    let report = folder.desc(&["check", "--format", "json", "absent.des", "empty", "broken.des"]).json();
    assert_eq!(each(&report["files"]).flat_map(places).collect::<Vec<_>>(), ["E001 1:1", "E001 1:1", "E101 1:7"]);
    assert_contains(text(&report["files"][1]["diagnostics"][0]["message"]), "holds no `.des` file");
    assert_eq!(places(&folder.desc(&["show", "model", "--format", "json", "broken.des"]).json()), ["E101 1:7"]);
}

#[test]
fn colour_is_for_terminals_unless_asked_for() {
    let folder = folder();
    assert!(!folder.desc(&["check", "fail.des"]).out.contains('\x1b'));
    assert!(folder.desc(&["check", "fail.des", "--color", "always"]).out.contains("\x1b[31"));
}

#[test]
fn statistics_name_the_winner_and_what_was_implied() {
    let report = folder().report("pass.des", &["--stats", "--check", "K-step strong 2", "--check", "K-step weak 1"]);
    assert_eq!(
        [&report["checks"][0]["stats"]["method"], &report["checks"][1]["stats"]["method"]],
        ["forward, breadth first", "implied"]
    );
}

#[test]
fn explain_and_completions_answer() {
    let folder = Folder::new();
    assert_contains(&folder.desc(&["explain", "e201"]).out, "    initial idel;");
    assert_eq!(folder.desc(&["explain", "E999"]).status, 2);
    assert_contains(&folder.desc(&["completions", "bash"]).out, "--max-memory");
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader, Read};
    use std::os::unix::fs::symlink;

    use super::*;
    use crate::harness::DESC;

    #[test]
    fn a_closed_pipe_leaves_the_verdict_in_the_exit_code() {
        let folder = folder();
        let mut child = folder.command(DESC).args(["check", "-"]).spawn().unwrap();
        drop(child.stdout.take());
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), folder.read("fail.des").as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_an_error() {
        for line in [
            "desc check pass.des > /dev/full",
            "desc convert pass.des -o /dev/full",
            "desc show model pass.des > /dev/full",
        ] {
            let run = folder().shell(line);
            assert_eq!(run.status, 2, "{line}");
            assert_contains(&run.err, "no space left on device");
        }
    }

    #[test]
    fn loops_of_links_devices_and_folders_end_cleanly() {
        let folder = Folder::new().with("models/pass.des", format!("{MODEL}check current-state;"));
        symlink("..", folder.path("models/up")).unwrap();
        assert_contains(&folder.desc(&["check", "models"]).out, "1 check: 1 passed");
        symlink("self.des", folder.path("self.des")).unwrap();
        folder.shell("mkfifo pipe");
        for (path, cause) in
            [("self.des", "symbolic links"), ("/dev/zero", "a device"), ("pipe", "a pipe"), ("models", "a folder")]
        {
            folder.write("main.des", format!("import \"{path}\"; 0 -a-> 1;"));
            let report = folder.report("main.des", &[]);
            assert_eq!(places(&report), ["E001 1:8"]);
            assert_contains(text(&report["diagnostics"][0]["message"]), cause);
        }
    }

    #[test]
    fn ctrl_c_keeps_the_verdicts_already_reached() {
        let folder = folder();
        let mut child = folder
            .command(DESC)
            .args(["check", "hard.des", "--check", "initial-state", "--check", "current-state"])
            .spawn()
            .unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        assert!(output.by_ref().lines().any(|line| line.unwrap().contains("✓ initial-state")));
        folder.shell(&format!("kill -INT {}", child.id()));
        let mut rest = String::new();
        output.read_to_string(&mut rest).unwrap();
        assert_contains(&rest, "2 checks: 1 passed, 1 unknown");
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}
