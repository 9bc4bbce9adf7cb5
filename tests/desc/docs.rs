//! The manual is run: every model in it is checked, and every output and picture compared.
//!
//! A block marked `des NAME.des` is saved under that name for the `console` blocks after it. One
//! marked only `des` must pass its checks. The README's `lock.des` is there for every page.
//! `DESC_UPDATE_DOCS=1` rewrites outputs and pictures.

#![cfg(unix)]

use std::path::Path;

use crate::harness::{Folder, ROOT, assert_contains, each, project_file, project_files};

const DIAGNOSTICS: &str = "docs/diagnostics.md";

fn pages() -> impl Iterator<Item = String> {
    project_files("docs").into_iter().filter(|path| path.ends_with(".md")).chain(["README.md".into()])
}

/// Each fenced block's info words and body.
fn blocks(page: &str) -> impl Iterator<Item = (Vec<&str>, &str)> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
        .map(|(info, body)| (info.split(' ').collect(), body))
}

fn compare(path: &str, fresh: &str) {
    if std::env::var_os("DESC_UPDATE_DOCS").is_some() {
        std::fs::write(Path::new(ROOT).join(path), fresh).unwrap();
    }
    let stored = project_file(path);
    assert!(
        stored == fresh,
        "{path} is stale; run with DESC_UPDATE_DOCS=1\n{}",
        similar::TextDiff::from_lines(stored.as_str(), fresh).unified_diff()
    );
}

/// A `console` block with the outputs that its commands have now.
fn replay(folder: &Folder, block: &str) -> String {
    let run = |command: &str| {
        let output = folder.shell(&format!("{{ {}\n}} 2>&1", command.replace("cargo run --release --", "desc"))).out;
        let steady = |line: &str| {
            line.split_once("\"seconds\": ").map_or(line.into(), |(indent, _)| format!("{indent}\"seconds\": 0.0001,"))
                + "\n"
        };
        format!("$ {command}\n{}", output.lines().map(steady).collect::<String>())
    };
    block.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect()
}

#[test]
fn models_outputs_and_pictures_are_current() {
    let readme = project_file("README.md");
    let (_, lock) = blocks(&readme).find(|(info, _)| info[..] == ["des", "lock.des"]).unwrap();
    // With a thread for each page, one that is stale does not hide the others.
    std::thread::scope(|scope| {
        for path in pages().filter(|path| path != DIAGNOSTICS) {
            scope.spawn(move || run_page(path, lock));
        }
    });
}

fn run_page(path: String, lock: &str) {
    let (folder, page) = (Folder::with_examples().with("lock.des", lock), project_file(&path));
    let mut fresh = page.clone();
    for (info, body) in blocks(&page) {
        match info[..] {
            ["console"] => {
                fresh = fresh.replacen(
                    &format!("```console\n{body}```"),
                    &format!("```console\n{}```", replay(&folder, body)),
                    1,
                )
            }
            ["des"] => {
                folder.write("block.des", body);
                let run = folder.desc(&["check", "--deny-warnings", "block.des"]);
                assert_eq!(run.status, 0, "{path}:\n{body}\n{}", run.out);
            }
            [_, name] => {
                assert!(name != "lock.des" || body == lock, "{path} has another lock than the README");
                folder.write(name, body);
                assert!(
                    page.matches(name).count() > 1 || page.contains(&name.replace(".des", ".svg")),
                    "nothing in {path} runs {name}"
                );
            }
            _ => {}
        }
    }
    compare(&path, &fresh);
    for name in page.split("pictures/").skip(1).filter_map(|rest| Some(rest.split_once(".svg)")?.0)) {
        let model = [format!("{name}.des"), format!("examples/{name}.des")]
            .into_iter()
            .find(|model| folder.path(model).exists())
            .unwrap();
        assert_eq!(folder.desc(&["check", &model]).status, i32::from(name == "lock"), "{path}: {model}");
        compare(&format!("docs/pictures/{name}.svg"), &folder.desc(&["show", "leak", &model, "--format", "svg"]).out);
    }
}

#[test]
fn every_link_leads_somewhere() {
    for path in pages() {
        let page = project_file(&path);
        for target in page
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|target| !target.starts_with("http"))
        {
            assert!(Path::new(ROOT).join(&path).parent().unwrap().join(target).exists(), "{path} links to {target}");
        }
    }
}

#[test]
fn every_code_has_a_wrong_example_that_gives_it_and_a_right_one_that_does_not() {
    let (page, listed) = (project_file(DIAGNOSTICS), Folder::new().desc(&["explain"]).out);
    let sections: Vec<&str> = page.split("\n## ").skip(1).collect();
    assert_eq!(
        sections.iter().map(|section| section.lines().next().unwrap()).collect::<Vec<_>>(),
        listed.lines().collect::<Vec<_>>()
    );
    for section in sections {
        let run = |(info, body): &(Vec<&str>, &str)| {
            let folder = Folder::with_examples().with("model.des", body);
            let run = if info[0] == "sh" { folder.shell(body) } else { folder.desc(&["check", "model.des"]) };
            (run.status, run.out + &run.err)
        };
        let (code, [wrong, right]) =
            (format!("[{}]", &section[..4]), blocks(section).collect::<Vec<_>>().try_into().unwrap());
        assert_contains(&run(&wrong).1, &code);
        let (status, output) = run(&right);
        assert!(status == 0 && !output.contains(&code), "{section}\n{output}");
    }
}

#[test]
fn every_option_and_json_field_is_documented() {
    let (folder, page) = (Folder::with_examples(), project_file("docs/command-line.md"));
    for command in ["check", "trace", "show", "convert", "fmt"] {
        let help = folder.desc(&[command, "-h"]).out;
        let options = help.split_whitespace().filter(|word| word.starts_with("--") && *word != "--help");
        options.for_each(|option| assert_contains(&page, &format!("`{option}")));
    }
    let report = folder.report("examples/plant.des", &["--stats"]);
    each(&report["checks"])
        .flat_map(|check| check.as_object().unwrap().keys())
        .for_each(|field| assert_contains(&page, &format!("`{field}`")));
}
