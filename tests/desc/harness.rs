//! A folder of files to run `desc` in.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const DESC: &str = env!("CARGO_BIN_EXE_desc");

pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// A file of the project's.
pub fn project_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap().replace("\r\n", "\n")
}

/// Every file below a folder of the project's, by its path from the root.
pub fn project_files(folder: &str) -> Vec<String> {
    let entries =
        walkdir::WalkDir::new(Path::new(ROOT).join(folder)).sort_by_file_name().into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.map(|entry| entry.path().strip_prefix(ROOT).unwrap().to_str().unwrap().replace('\\', "/")).collect()
}

/// The JSON report for one model given as text.
pub fn report(content: impl AsRef<[u8]>, options: &[&str]) -> Value {
    Folder::new().with("model.des", content).report("model.des", options)
}

/// Each diagnostic of a report as `code line:column`.
pub fn places(report: &Value) -> Vec<String> {
    each(&report["diagnostics"])
        .map(|diagnostic| format!("{} {}:{}", text(&diagnostic["code"]), diagnostic["line"], diagnostic["column"]))
        .collect()
}

#[track_caller]
pub fn assert_passes(report: &Value) {
    assert!(
        each(&report["checks"]).count() > 0 && each(&report["checks"]).all(|check| check["passed"] == true),
        "{report:#}"
    );
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

pub fn each(array: &Value) -> std::slice::Iter<'_, Value> {
    array.as_array().unwrap_or_else(|| panic!("not an array: {array}")).iter()
}

pub fn text(string: &Value) -> &str {
    string.as_str().unwrap_or_else(|| panic!("not a string: {string}"))
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with_examples() -> Self {
        project_files("examples").iter().fold(Self::new(), |folder, path| folder.with(path, project_file(path)))
    }

    /// The examples of version 0.1.0, which never change, and its other files.
    pub fn with_released_examples() -> Self {
        let folder = Self::new();
        for path in project_files("tests/released") {
            folder.write(path.trim_start_matches("tests/released/"), project_file(&path));
        }
        folder
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("COLUMNS").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn desc(&self, arguments: &[&str]) -> Run {
        self.desc_with_input(arguments, "")
    }

    pub fn desc_with_input(&self, arguments: &[&str], input: &str) -> Run {
        Run::of(self.command(DESC).args(arguments), input)
    }

    /// A shell command line, with `desc` on the path.
    pub fn shell(&self, line: &str) -> Run {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths(
            [Path::new(DESC).parent().unwrap().to_owned()].into_iter().chain(std::env::split_paths(&inherited)),
        );
        Run::of(self.command("sh").args(["-c", line]).env("PATH", path.unwrap()), "")
    }

    pub fn report(&self, name: &str, options: &[&str]) -> Value {
        self.desc(&[&["check", "--format", "json", name], options].concat()).json()["files"][0].take()
    }
}

impl Run {
    fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let status = output.status.code().filter(|status| (0..=3).contains(status));
        Self { status: status.unwrap_or_else(|| panic!("{command:?} crashed: {err}")), out, err }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}:\n{}{}", self.out, self.err))
    }
}
