//! Which files the paths on a command line stand for.

use crate::harness::{Folder, each, project_file, text};

const MODEL: &str = "states p, q; events a; initial p; secret q; p -a-> p, q; check current-state;";

fn checked(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let report = folder.desc(&[&["check", "--format", "json"], arguments].concat()).json();
    each(&report["files"]).map(|file| text(&file["path"]).replace('\\', "/")).collect()
}

#[test]
fn a_folder_walk_passes_over_what_other_programs_leave() {
    let folder = Folder::new();
    for name in ["m", "._m", ".#n", ".m", ".git/g", ".venv/v", "a/node_modules/n", ".models/kept"] {
        folder.write(&format!("tree/{name}.des"), MODEL);
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("someone@host.1", folder.path("tree/.#m.des")).unwrap();
    assert_eq!(checked(&folder, &["tree"]), ["tree/.m.des", "tree/.models/kept.des", "tree/m.des"]);
    assert_eq!(checked(&folder, &["tree/.venv", "tree/._m.des"]), ["tree/.venv/v.des", "tree/._m.des"]);
}

fn project() -> Folder {
    Folder::new()
        .with("parts/door.fsm", "2\n\nshut\t0\t2\npush\topen\tc\to\npush\tshut\tc\to\n\nopen\t0\t0\n")
        .with("parts/door.des", "import \"door.fsm\"; secret open; open -pull-> shut;")
        .with("house.des", "events pull; import \"parts/door.des\"; check current-state;")
        .with("other.des", MODEL)
        .with("notes.txt", "no model")
}

#[test]
fn a_changed_file_stands_for_the_models_that_depend_on_it() {
    let folder = project();
    for (changed, expected) in [
        (&["parts/door.fsm"][..], &["house.des"][..]),
        (&["./parts/door.des", "house.des"], &["house.des"]),
        (&["other.des", "notes.txt"], &["other.des"]),
        (&["notes.txt"], &[]),
        (&[], &[]),
    ] {
        assert_eq!(checked(&folder, &[&["--changed"], changed].concat()), expected, "{changed:?}");
    }
}

#[test]
fn the_commit_hook_stops_a_leak_made_in_an_import_and_a_deleted_import() {
    let (folder, hooks) = (project(), project_file(".pre-commit-hooks.yaml"));
    let entry = hooks.lines().find_map(|line| line.trim().strip_prefix("entry: desc check")).unwrap();
    let hook = |changed: &str| folder.desc(&Vec::from_iter(format!("check {entry} {changed}").split_whitespace()));
    assert_eq!(hook("parts/door.fsm").status, 0);
    assert_eq!(hook("notes.txt").status, 0);

    folder.write("parts/door.fsm", "2\n\nshut\t0\t1\npush\topen\tc\to\n\nopen\t0\t0\n");
    assert_eq!(hook("parts/door.fsm").status, 1);
    std::fs::remove_file(folder.path("parts/door.fsm")).unwrap();
    assert_eq!(hook("").status, 2);
}
