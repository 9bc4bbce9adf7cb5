//! Writing loses nothing of the user's, for `fix` and for the other commands that write.

use crate::harness::{Folder, assert_contains};

const ACCENTED: &str = "// Das Büro ist geheim.\nstates flur, büro;\nevents öffnen;\ninitial flur;\nsecret büro;\n\
                        flur -öffnen-> büro;\ncheck current-state;\n";

/// The ways in which editors save a text.
const SAVERS: [fn(&str) -> Vec<u8>; 5] = [
    |text| format!("\u{feff}{text}").into(),
    |text| text.chars().map(|character| character as u8).collect(),
    |text| format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| text.replace('\n', "\r\n").into(),
    |text| text.replacen('\n', "\r\n", 1).into(),
];

#[test]
fn a_file_keeps_its_encoding_and_its_line_ends() {
    let mended = ACCENTED.replace("initial", "unobservable öffnen;\ninitial");
    for save in SAVERS {
        let folder =
            Folder::new().with("model.des", save(ACCENTED)).with("untidy.des", save(&ACCENTED.replace(", ", ",")));
        folder.desc(&["fix", "model.des", "-o", "copy.des"]);
        folder.desc(&["fix", "model.des", "--write"]);
        folder.desc(&["fmt", "untidy.des"]);
        let written = ["copy.des", "model.des", "untidy.des"].map(|name| std::fs::read(folder.path(name)).unwrap());
        assert_eq!(written, [&mended, &mended, ACCENTED].map(save));
    }
}

#[test]
fn a_supervised_copy_has_the_line_ends_of_the_model() {
    let folder = Folder::new().with("model.des", ACCENTED.replace('\n', "\r\n"));
    folder.desc(&["fix", "model.des", "--by", "control", "-o", "copy.des"]);
    assert_contains(&folder.read("copy.des"), "automaton Supervisor {\r\n");
    assert!(!folder.read("copy.des").replace("\r\n", "").contains('\n'));
}

#[test]
fn comments_inside_what_is_replaced_stay() {
    let model = "states 0..2; initial 0; secret 1; events a, b, c; 0 -a-> 1; 0 -c-> 2; 2 -b-> 2;
        const N = /* rooms */ 2;
        intruder eve sees c, (a, // front\n b /* back */) as door;
        check /* now */ current-state against eve;";
    let folder = Folder::new().with("model.des", model);
    folder.desc(&["fix", "model.des", "--by", "merging", "-D", "N=3", "--against", "eve", "-o", "copy.des"]);
    assert_eq!(folder.desc(&["fix", "model.des", "--by", "merging", "--write"]).status, 0);
    for name in ["model.des", "copy.des"] {
        for comment in ["/* rooms */", "// front", "/* back */", "/* now */"] {
            assert_contains(&folder.read(name), comment);
        }
        assert_eq!(folder.desc(&["check", name]).status, 0);
    }
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::io::{BufRead, BufReader};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    use super::*;
    use crate::harness::DESC;

    #[test]
    fn links_and_the_mode_survive() {
        for command in [&["fmt", "link.des"][..], &["fix", "link.des", "--write"]] {
            for has_twin in [false, true] {
                let untidy = ACCENTED.replace(", ", ",       ");
                let folder = Folder::new().with("model.des", &untidy);
                fs::set_permissions(folder.path("model.des"), fs::Permissions::from_mode(0o640)).unwrap();
                symlink("model.des", folder.path("link.des")).unwrap();
                if has_twin {
                    fs::hard_link(folder.path("model.des"), folder.path("twin.des")).unwrap();
                }
                assert_eq!(folder.desc(command).status, 0);
                let metadata = fs::metadata(folder.path("model.des")).unwrap();
                assert_eq!((metadata.mode() & 0o777, metadata.nlink()), (0o640, 1 + u64::from(has_twin)));
                assert!(folder.path("link.des").is_symlink());
                assert!(folder.read("model.des") != untidy && folder.read("model.des").ends_with("current-state;\n"));
            }
        }
    }

    #[test]
    fn a_link_to_nothing_is_followed_and_one_to_the_input_is_refused() {
        let folder = Folder::new().with("model.des", ACCENTED);
        symlink("new.des", folder.path("link.des")).unwrap();
        fs::hard_link(folder.path("model.des"), folder.path("twin.des")).unwrap();
        assert_eq!(
            ["link.des", "twin.des"].map(|name| folder.desc(&["convert", "model.des", "-o", name]).status),
            [0, 2]
        );
        assert_contains(&folder.read("new.des"), "öffnen");
        assert_eq!(folder.read("model.des"), ACCENTED);
    }

    #[test]
    fn a_stream_is_appended_to() {
        for output in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log"] {
            for command in ["convert", "fix"] {
                let folder = Folder::new().with("model.des", ACCENTED).with("log", "earlier\n");
                folder.shell(&format!("desc {command} model.des -o {output}"));
                assert!(folder.read("log").starts_with("earlier\n"), "{command} -o {output}");
                assert_contains(&folder.read("log"), "flur -öffnen-> büro;");
            }
        }
    }

    #[test]
    fn after_ctrl_c_nothing_is_written() {
        // A hiding is found at once, and then the pinned leak is looked for in vain.
        let model = format!("{}check not current-state of far;\n", super::super::ENDLESS);
        let folder = Folder::new().with("model.des", &model);
        let mut child = folder.command(DESC).args(["fix", "model.des", "--write", "--threads", "1"]).spawn().unwrap();
        let mut report = BufReader::new(child.stdout.take().unwrap());
        report.read_line(&mut String::new()).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
        folder.shell(&format!("kill -INT {}", child.id()));
        assert_eq!((child.wait().unwrap().code(), folder.read("model.des")), (Some(3), model));
    }
}
