//! One model in every format, saved in every way.

use serde_json::Value;

use crate::harness::{Folder, assert_contains, places, project_file, project_files, report, text};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn outcome(name: &str, content: &[u8], secret: &str) -> [Value; 2] {
    let path = format!("mes modèles/{name}");
    let mut report =
        Folder::new().with(&path, content).report(&path, &["--secret", secret, "--check", "current-state"]);
    assert!(report["model"].is_object(), "{report:#}");
    [report["model"].take(), report["checks"][0]["witness"]["run"].take()]
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    for path in project_files("tests/fixtures") {
        let (name, clean) = (path.rsplit('/').next().unwrap(), project_file(&path));
        let is_net = name.ends_with(".pnml");
        let misnamed = format!("{}.txt", name.split('.').next().unwrap());
        let outcome = |name: &str, content: &[u8]| outcome(name, content, if is_net { "full == 1" } else { "büro" });
        let expected = outcome(name, clean.as_bytes());
        let [states, events, transitions, variables] = if is_net { [0, 2, 2, 2] } else { [4, 4, 6, 0] };
        assert_eq!(
            expected[0],
            serde_json::json!({"automata": 1, "states": states, "events": events, "transitions": transitions, "variables": variables}),
            "{name}"
        );
        let marked = format!("\u{feff}{clean}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&clean, u16::to_le_bytes),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            clean.replace("UTF-8", "ISO-8859-1").chars().map(|character| character as u8).collect(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.replace('\n', "\u{2028}").into(),
            format!("\n\n{}\n\x1a", clean.replace('\n', "  \n\n ")).into(),
            clean.trim_end().into(),
            clean.replace('ü', "u\u{308}").into(),
        ];
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(outcome(name, form), expected, "{name}, form {index}");
        }
        assert_eq!(outcome(&misnamed, clean.as_bytes()), expected, "{name}");
    }
}

#[test]
fn a_guess_is_a_warning_at_the_doubtful_character() {
    assert_eq!(
        places(&report(b"states b\xfcro; initial b\xfcro; secret b\xfcro; check not current-state;", &[])),
        ["W001 1:9"]
    );
}

#[test]
fn a_legacy_encoding_is_guessed_and_named() {
    use encoding_rs::{BIG5, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (encoding, event) in [
        (GBK, "开始保密生产"),
        (GBK, "状态机1"),
        (BIG5, "空閒開始保密"),
        (SHIFT_JIS, "ドアをひらく"),
        (WINDOWS_1250, "otevřít_dveře"),
        (WINDOWS_1251, "открыть"),
        (WINDOWS_1252, "transição"),
        (WINDOWS_1252, "größe"),
    ] {
        let model = format!("states p, q; events {event}; initial p; secret q; p -{event}-> q; check current-state;");
        let report = report(encoding.encode(&model).0, &[]);
        assert_eq!(report["checks"][0]["witness"]["observation"][0], event);
        assert_contains(text(&report["diagnostics"][0]["message"]), encoding.name());
    }
}

#[test]
fn what_is_not_text_is_named() {
    for (content, cause) in [
        (&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], "binary"),
        (b"\xef\xbb\xbfstates \xff;", "marked as UTF-8"),
        (b"CTCT DES\x1aZ8^0L;\0\0", "TCT"),
        (b"\x85\xa4name\xa6libtct", "TCT"),
    ] {
        assert_contains(text(&report(content, &[])["diagnostics"][0]["message"]), cause);
    }
}
