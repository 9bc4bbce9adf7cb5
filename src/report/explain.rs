//! The page for each diagnostic code. They are the sections of one page of the manual.

use crate::diagnostic::Code;

const MANUAL: &str = include_str!("../../docs/diagnostics.md");

pub struct Page {
    pub title: &'static str,
    pub body: &'static str,
}

pub fn page(code: Code) -> Page {
    let section = MANUAL.split("\n## ").find_map(|section| section.strip_prefix(code.name())?.strip_prefix(": "));
    let (title, body) =
        section.and_then(|section| section.split_once('\n')).expect("a test sees to it that every code has a page");
    Page { title: title.trim(), body: body.trim() }
}

/// A line for each code.
pub fn all_codes() -> String {
    Code::ALL.iter().copied().map(heading).collect()
}

/// What `desc explain` prints for a code, in upper or lower case.
pub fn explain(name: &str) -> Option<String> {
    let &code = Code::ALL.iter().find(|code| code.name().eq_ignore_ascii_case(name))?;
    Some(format!("{}\n{}", heading(code), page(code).plain_text()))
}

fn heading(code: Code) -> String {
    format!("{}: {}\n", code.name(), page(code).title)
}

impl Page {
    /// The first paragraph of prose, on one line.
    pub fn summary(&self) -> String {
        let outside_code = self.body.split("```").step_by(2).flat_map(|part| part.split("\n\n"));
        let paragraph = outside_code.map(str::trim).find(|paragraph| !paragraph.is_empty());
        paragraph.unwrap_or(self.title).replace('\n', " ")
    }

    /// The body with its code blocks indented, not fenced.
    fn plain_text(&self) -> String {
        let (mut text, mut is_code) = (String::new(), false);
        for line in self.body.lines() {
            if line.starts_with("```") {
                is_code = !is_code;
            } else {
                text += format!("{}{line}", if is_code { "    " } else { "" }).trim_end();
                text.push('\n');
            }
        }
        text
    }
}
