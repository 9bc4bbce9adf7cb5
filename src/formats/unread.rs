//! Formats that desc recognises but does not read.

use super::refusal::Refusal;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::SourceFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unread {
    Aldebaran,
    Cif,
    Dot,
    Grail,
    Jflap,
    OldNadzoru,
}

impl Unread {
    pub fn by_extension(extension: &str) -> Option<Self> {
        match extension {
            "aut" => Some(Self::Aldebaran),
            "cif" => Some(Self::Cif),
            "dot" | "gv" => Some(Self::Dot),
            "fm" | "grail" => Some(Self::Grail),
            "jff" => Some(Self::Jflap),
            "nza" => Some(Self::OldNadzoru),
            _ => None,
        }
    }

    /// By the first line that is not a comment. No valid `.des` file starts in any of these ways.
    pub fn by_content(text: &str) -> Option<Self> {
        let line = first_line(text)?;
        let words: Vec<&str> = line.split(|c: char| c.is_whitespace() || c == '{').take(8).collect();
        let is_aldebaran = line.strip_prefix("des").is_some_and(|rest| rest.trim_start().starts_with('('));
        match words[..] {
            _ if is_aldebaran && line.ends_with(')') => Some(Self::Aldebaran),
            ["(START)", "|-", ..] => Some(Self::Grail),
            ["digraph", ..] | ["strict", "digraph", ..] if line.ends_with('{') => Some(Self::Dot),
            ["plant" | "requirement" | "supervisor", _, ..] if line.ends_with(':') => Some(Self::Cif),
            _ => None,
        }
    }

    pub fn refusal(self, file: &SourceFile) -> Refusal {
        const REWRITE: &str = "write its transitions as `.des`, as in `idle -start-> busy;`";
        let (name, help) = match self {
            Self::Aldebaran => ("Aldebaran's `.aut`, as CADP and mCRL2 write it", REWRITE),
            Self::Cif => {
                ("CIF", "convert it with `cif2supremica` of Eclipse ESCET; desc reads the `.wmod` that it writes")
            }
            Self::Dot => {
                ("Graphviz's DOT", "a drawing does not say what is initial or observable; export the model itself")
            }
            Self::Grail => ("Grail's format", "IDES can import it and save it as `.xmd`, which desc reads"),
            Self::Jflap => ("JFLAP's `.jff`", REWRITE),
            Self::OldNadzoru => (
                "Nadzoru's `.nza`",
                "open it in Nadzoru 2 and save it as `.xml`; the export for IDES loses which events are observable",
            ),
        };
        let span = first_line(&file.text).map_or(file.span(0..0), |line| file.span_of(line));
        Diagnostic::new(Code::UnsupportedFormat, span, format!("this file is in {name}, which desc does not read"))
            .help(help)
            .into()
    }
}

fn first_line(text: &str) -> Option<&str> {
    text.split('\n').map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"))
}
