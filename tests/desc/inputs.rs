//! Which files the paths on a command line stand for.

use crate::harness::{Folder, each, text};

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
