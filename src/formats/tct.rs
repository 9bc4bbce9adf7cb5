//! TCT's files. Its text, `.ads`, is read, and its binary `.DES` is only recognised.
//!
//! The text has a name, and then four headings, each followed by lines of numbers.

use memchr::memmem;

use super::foreign::{Foreign, ForeignAutomaton};
use super::refusal::{Result, Unsupported, malformed};
use super::setting::{Expense, Setting};
use crate::base::limits;
use crate::base::wording::{code, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{StateId, Transition};
use crate::source::SourceFile;

pub fn is_tct_binary(bytes: &[u8]) -> bool {
    memmem::find(&bytes[..bytes.len().min(256)], b"\x1aZ8^0L;").is_some()
        || bytes.starts_with(b"\x85\xa4name\xa6libtct")
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Heading {
    Size,
    Marked,
    Vocal,
    Transitions,
}

impl Heading {
    fn of(line: &str) -> Option<Self> {
        let headings = [
            ("state size", Self::Size),
            ("marker states", Self::Marked),
            ("vocal states", Self::Vocal),
            ("transitions", Self::Transitions),
        ];
        let starts_with = |words: &str| line.get(..words.len()).is_some_and(|start| start.eq_ignore_ascii_case(words));
        headings.into_iter().find(|(words, _)| starts_with(words)).map(|(_, heading)| heading)
    }
}

/// The heading that the lines being read stand under.
#[derive(Clone, Copy)]
enum Section<'a> {
    Known(Heading),
    Unknown(&'a str),
}

/// The lines that hold more than a comment.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').map(|line| line.split('#').next().unwrap_or(line).trim()).filter(|line| !line.is_empty())
}

pub fn starts_like_text(text: &str) -> bool {
    let is_des_comment = text.trim_start().starts_with('/');
    !is_des_comment && lines(text).take(2).any(|line| Heading::of(line) == Some(Heading::Size))
}

pub fn read(&mut Setting { file, expense, .. }: &mut Setting) -> Result<Foreign> {
    let mut reader = TctReader { file, expense, automaton: ForeignAutomaton::default() };
    let mut unsupported = Unsupported::default();
    let mut section = Section::Known(Heading::Size);
    // What comes before the first heading is the automaton's name.
    for line in lines(&file.text).skip_while(|line| Heading::of(line) != Some(Heading::Size)) {
        let mut content = line;
        if line.starts_with(char::is_alphabetic) && (Heading::of(line).is_some() || line.contains(':')) {
            let heading;
            (heading, content) = line.rsplit_once(':').unwrap_or((line, ""));
            section = Heading::of(line).map_or(Section::Unknown(heading), Section::Known);
        }
        let fields: Vec<&str> = content.split_whitespace().collect();
        match section {
            _ if fields.is_empty() => {}
            Section::Known(Heading::Size) => reader.read_size(&fields)?,
            Section::Known(Heading::Marked) => reader.read_marked(&fields)?,
            // A state's vocal output is for hierarchical control, and changes no run.
            Section::Known(Heading::Vocal) => {}
            Section::Known(Heading::Transitions) => reader.read_transitions(&fields)?,
            Section::Unknown(heading) => unsupported.add(&code(heading), file.span_of(heading)),
        }
    }
    unsupported.refuse("desc reads the headings `State size`, `Marker states`, `Vocal states` and `Transitions`")?;
    if reader.automaton.states.is_empty() {
        let help = "write the line `State size:`, and the number of states below it";
        return Err(malformed(file.span(0..0), "this file has no states, and so no initial state", help));
    }
    Ok(reader.automaton.into())
}

struct TctReader<'a> {
    file: &'a SourceFile,
    expense: Expense<'a>,
    automaton: ForeignAutomaton,
}

impl TctReader<'_> {
    fn read_size(&mut self, fields: &[&str]) -> Result<()> {
        let span = self.file.span_of(fields[0]);
        if fields.len() > 1 || !self.automaton.states.is_empty() {
            return Err(malformed(span, "`State size` takes one number", "give each automaton a file of its own"));
        }
        let size = self.number(fields[0])?;
        if size > limits::NAMES {
            let message = format!("this is more states than the limit of {}", grouped(limits::NAMES));
            return Err(Diagnostic::new(Code::TooLarge, span, message).into());
        }
        for state in 0..size {
            self.expense.add(4)?;
            self.automaton.state(&state.to_string(), span);
        }
        if let Some(first) = self.automaton.states.first_mut() {
            first.initial = Some(span);
        }
        Ok(())
    }

    fn read_marked(&mut self, fields: &[&str]) -> Result<()> {
        if fields == ["*"] {
            for state in &mut self.automaton.states {
                state.is_marked = true;
            }
            return Ok(());
        }
        for field in fields {
            let state = self.state(field)?;
            self.automaton.states[state.index()].is_marked = true;
        }
        Ok(())
    }

    fn read_transitions(&mut self, fields: &[&str]) -> Result<()> {
        for triple in fields.chunks(3) {
            let &[source, label, target] = triple else {
                let help = "a transition reads `source event target`";
                return Err(malformed(self.file.span_of(triple[0]), "this transition is incomplete", help));
            };
            let (source, number, target) = (self.state(source)?, self.number(label)?, self.state(target)?);
            let span = self.file.span_of(label);
            let event = self.automaton.event(&number.to_string(), span);
            self.automaton.events[event.index()].controllable = Some(number % 2 == 1);
            self.automaton.transitions.push((Transition { source, event, target }, span));
        }
        Ok(())
    }

    fn state(&self, field: &str) -> Result<StateId> {
        let (number, size) = (self.number(field)?, self.automaton.states.len());
        if number >= size as u64 {
            let message = format!("there is no state {number}, since `State size` is {size}");
            return Err(malformed(self.file.span_of(field), message, "states are numbered from 0"));
        }
        Ok(StateId::new(number as usize))
    }

    fn number(&self, field: &str) -> Result<u64> {
        self.expense.add(1)?;
        let message = || format!("{} is not a number", code(field));
        field.parse().map_err(|_| malformed(self.file.span_of(field), message(), "TCT numbers its states and events"))
    }
}
