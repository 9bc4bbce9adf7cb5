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

/// A worn pump rattles more often, and may crack, after which it only drips.
pub const PUMP: &str = "var is_worn: bool; prior if is_worn then 1 else 9;
events hum, rattle, crack, drip; unobservable crack;
states sound, cracked; initial sound; marked sound;
sound -hum-> sound weight if is_worn then 1 else 4;
sound -rattle-> sound;
sound -crack-> cracked when is_worn;
cracked -drip-> cracked;
secret value of is_worn;
check noninterference;
check leakage within 1;
check leakage <= 0 bits within 1;
check diagnosable cracked within min;
check diagnosable is_worn;
check nonblocking;
";

/// Its secret is nearly as deep an expression as the limits allow.
pub fn deepest_model() -> String {
    let chain: String = (1..=290).map(|i| format!("let v{i} = v{} + n;\n", i - 1)).collect();
    format!("events up; var n: 0..1 = 0; on up do n := 1; let v0 = n;\n{chain}secret v290 > 0; check current-state;")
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
fn a_file_with_much_output_waits_for_its_turn() {
    let long = "events tick; var n: 0..200 = 0; var idle[0..299]: bool = false;
        on tick when n < 200 do n := n + 1; check reachable n == 200;";
    let words = ["check", "hard.des", "long.des", "long.des", "--threads", "3", "--timeout", "1s", "--format", "json"];
    let run = folder().with("long.des", long).desc(&words);
    assert!(run.out.len() > 4 << 20);
    let report = run.json();
    let verdicts: Vec<&str> = each(&report["files"]).map(|file| text(&file["checks"][0]["verdict"])).collect();
    assert_eq!(verdicts, ["unknown", "reachable", "reachable"]);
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
    let proof = text(&report["checks"][0]["stats"]["proof"]);
    let run = folder().desc(&["check", "pass.des", "--stats", "--check", "K-step strong 2", "--format", "short"]);
    assert_contains(&run.out, &format!("; proof: {proof}; "));
}

#[test]
fn the_log_goes_to_standard_error_and_changes_nothing_else() {
    let [quiet, verbose] = [&["check", "pass.des"][..], &["check", "pass.des", "-v"]].map(|words| folder().desc(words));
    assert_eq!((&quiet.out, &*quiet.err), (&verbose.out, ""));
    assert_contains(&verbose.err, " s] current-state\n");
    assert_contains(&verbose.err, "forward, breadth first");
}

/// Writing out its loop takes seconds and hundreds of megabytes.
pub const SLOW_TO_READ: &str = "events e; var x: 0..1000000;
    for i in 0..499999 { on e when x == i do x := i + 1; } secret x == 1; check current-state;";

#[test]
fn the_limits_cover_reading() {
    let folder = folder().with("slow.des", SLOW_TO_READ);
    for (option, value, limit) in [("--timeout", "20ms", "time"), ("--max-memory", "8MiB", "memory")] {
        let run = folder.desc(&["check", "slow.des", "--deny-warnings", "--format", "json", option, value]);
        let file = &run.json()["files"][0];
        assert_eq!((run.status, places(file), text(&file["unknown"]["limit"])), (3, vec!["C003 1:1".into()], limit));
        for command in [&["trace"][..], &["show", "model"], &["fix"], &["convert"]] {
            let run = folder.desc(&[command, &["slow.des", option, value]].concat());
            assert_eq!(run.status, 3, "{command:?}: {}", run.err);
            assert_contains(&run.err, "was not read to its end");
        }
    }
}

#[test]
fn the_short_format_answers_a_question_also_when_nothing_leaks() {
    let run = folder().desc(&["check", "pass.des", "--format", "short", "--check", "K-step weak max"]);
    assert_eq!(run.out, "--check:1:1: note: `K-step weak max`: holds for every K\n1 check: 1 passed\n");
}

#[test]
fn every_kind_of_check_is_told_in_every_format() {
    let folder = Folder::new().with("pump.des", PUMP);
    let run = |format| folder.desc(&["check", "pump.des", "--format", format]);
    let codes = ["C009", "C013", "C012", "C015", "C014", "C016"];
    for format in ["human", "short"] {
        let run = run(format);
        let told: Vec<&str> = run.out.match_indices("[C0").map(|(at, _)| &run.out[at + 1..at + 5]).collect();
        assert_eq!((run.status, told), (1, codes.into()), "{}", run.out);
        assert!(run.out.ends_with("6 checks: 2 passed, 4 failed\n"), "{}", run.out);
    }
    let sarif = run("sarif").json()["runs"][0].take();
    assert_eq!(each(&sarif["results"]).map(|result| text(&result["ruleId"])).collect::<Vec<_>>(), codes);
    assert_eq!(each(&sarif["tool"]["driver"]["rules"]).count(), codes.len());
    let report = run("json").json()["files"][0].take();
    let verdicts: Vec<&str> = each(&report["checks"]).map(|check| text(&check["verdict"])).collect();
    assert_eq!(verdicts, ["fails", "measured", "fails", "holds", "fails", "fails"]);
}

#[test]
fn only_takes_a_family_of_labels() {
    let checks = "for i in 0..2 { check say[i]: current-state; } check sayer: current-state;";
    let folder = Folder::new().with("m.des", format!("{MODEL}{checks}"));
    assert_contains(&folder.desc(&["check", "m.des", "--only", "say"]).out, "3 checks: 3 passed");
    assert_contains(&folder.desc(&["check", "m.des", "--only", "say[1]"]).out, "1 check: 1 passed");
}

#[test]
fn json_is_indented_alike_throughout_and_holds_no_raw_control_character() {
    let odd = "states 0, 1; events \"\u{202e}é\"; initial 0; 0 -\"\u{202e}é\"-> 1; check reachable 1;";
    let run = folder().with("odd.des", odd).desc(&["check", "--format", "json", "pass.des", "odd.des", "broken.des"]);
    assert!(run.out.contains("\\u202eé") && !run.out.contains('\u{202e}'), "{}", run.out);
    let indents = |text: &str| {
        let mut indents: Vec<usize> = text.lines().map(|line| line.len() - line.trim_start().len()).collect();
        indents.sort_unstable();
        indents
    };
    assert_eq!(indents(&run.out), indents(&format!("{:#}", run.json())));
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
    fn every_command_does_with_a_stack_of_one_mebibyte() {
        let folder = Folder::new().with("deep.des", deepest_model());
        for command in ["check", "trace", "show model", "convert", "fmt --check", "fix"] {
            let run = folder.shell(&format!("ulimit -s 1024; desc {command} deep.des"));
            assert!(run.status <= 1, "{command}: {}{}", run.out, run.err);
        }
    }

    /// A limit on processes does not bind root, who therefore runs a copy of the program as another user.
    #[cfg(target_os = "linux")]
    #[test]
    fn files_are_checked_although_no_thread_can_be_started() {
        use std::os::unix::fs::MetadataExt;
        use std::os::unix::process::CommandExt;
        const NOBODY: u32 = 65534;

        let folder = folder();
        folder.shell(&format!("cp '{DESC}' desc; chmod -R a+rX ."));
        for (words, status, said) in [
            ("check pass.des fail.des --threads 4", 1, "3 checks: 2 passed, 1 failed"),
            ("check pass.des --engine symbolic", 0, "1 check: 1 passed"),
            ("lsp", 1, "no thread can be started"),
        ] {
            let mut command = folder.command("bash");
            command.args(["-c", &format!("ulimit -u 1; exec ./desc {words} 2>&1")]);
            if folder.path("desc").metadata().unwrap().uid() == 0 {
                command.uid(NOBODY).gid(NOBODY);
            }
            let output = command.output().unwrap();
            assert_contains(&String::from_utf8_lossy(&output.stdout), said);
            assert_eq!(output.status.code(), Some(status), "{words}");
        }
    }

    #[test]
    fn ctrl_c_ends_the_reading_of_a_model() {
        let folder = folder().with("slow.des", SLOW_TO_READ);
        let mut child = folder.command(DESC).args(["check", "slow.des", "-v"]).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert_contains(&log.next().unwrap().unwrap(), "reading");
        folder.shell(&format!("kill -INT {}", child.id()));
        let output = child.wait_with_output().unwrap();
        assert_contains(&String::from_utf8_lossy(&output.stdout), "no check was run; 1 unread file");
        assert_eq!(output.status.code(), Some(3));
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
