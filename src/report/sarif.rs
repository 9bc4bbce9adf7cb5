//! SARIF 2.1.0, which code review tools read to show a leak on its line.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf, Prefix};

use serde_json::{Value, json};

use super::explain;
use crate::diagnostic::{Code, Diagnostic, Label};
use crate::source::Sources;

pub fn document(results: Vec<Value>) -> Value {
    let rule = |&code: &Code| {
        let page = explain::page(code);
        json!({
            "id": code.name(),
            "shortDescription": {"text": page.title},
            "fullDescription": {"text": page.summary()},
            "help": {"text": page.body, "markdown": page.body},
            "defaultConfiguration": {"level": code.severity().to_string()},
        })
    };
    let is_used = |code: &&Code| results.iter().any(|result| result["ruleId"] == code.name());
    let rules: Vec<Value> = Code::ALL.iter().filter(is_used).map(rule).collect();
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "desc", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

/// `subject` goes before the message, to say which check it is about.
pub fn result(diagnostic: &Diagnostic, subject: &str, sources: &Sources) -> Value {
    let related = diagnostic.secondary.iter().enumerate().map(
        |(id, label)| json!({"id": id, "message": message(&label.text), "physicalLocation": place(label, sources)}),
    );
    json!({
        "ruleId": diagnostic.code.name(),
        "level": diagnostic.code.severity().to_string(),
        "message": message(&format!("{subject}{}", diagnostic.sentence())),
        "locations": [{"physicalLocation": place(&diagnostic.primary, sources)}],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In SARIF's plain text, brackets make links and braces placeholders.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', r"\[").replace(']', r"\]").replace('{', "{{").replace('}', "}}")})
}

fn place(label: &Label, sources: &Sources) -> Value {
    let (file, start, end) =
        (sources.file(label.span.file), sources.position(label.span), sources.position(label.span.after()));
    json!({
        "artifactLocation": {"uri": uri(&file.path)},
        "region": {"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column},
    })
}

/// A relative path stays relative, which is what ties a result to a file in a repository.
fn uri(path: &Path) -> String {
    let (path, mut parts) = (without_dots(path), Vec::new());
    if path.is_absolute() {
        parts.push("file://".into());
    }
    for part in path.components() {
        match part {
            Component::RootDir => {}
            Component::Prefix(prefix) => match prefix.kind() {
                Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => parts.push(format!("{}:", char::from(letter))),
                Prefix::UNC(host, share) | Prefix::VerbatimUNC(host, share) => {
                    parts = vec![format!("file://{}", escaped(host)), escaped(share)];
                }
                Prefix::Verbatim(name) | Prefix::DeviceNS(name) => parts.push(escaped(name)),
            },
            _ => parts.push(escaped(part.as_os_str())),
        }
    }
    parts.join("/")
}

fn escaped(name: &OsStr) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
    let escape = |&byte: &u8| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") };
    name.as_encoded_bytes().iter().map(escape).collect()
}

/// SARIF forbids `..` in a path. One that leaves the current folder is therefore made absolute.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.pop() || plain.has_root() => {}
            Component::ParentDir => return std::path::absolute(path).map_or(path.into(), |whole| without_dots(&whole)),
            _ => plain.push(part),
        }
    }
    plain
}
