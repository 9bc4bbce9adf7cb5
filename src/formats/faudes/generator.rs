//! libFAUDES' `.gen` in its native form: sections of tokens.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Lexer, Token};
use super::ranges::Ranges;
use crate::diagnostic::{Code, Diagnostic, Group, closest};
use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, Unsupported, malformed};
use crate::model::{EventId, StateId, Transition};
use crate::source::{SourceFile, Span, normalised};
use crate::wording::code;

pub const UNTIMED_ONLY: &str = "opacity depends on these, so they cannot be skipped; export an untimed automaton";

/// `Generator`, or an old root such as `cGenerator`.
pub fn is_root(name: &str) -> bool {
    name.ends_with("Generator")
}

/// The kind of feature that a section stands for, if it changes what the automaton can do.
pub fn behaviour_in(section: &str) -> Option<&'static str> {
    match section {
        "Clocks" | "Resets" => Some("clocks"),
        "Guard" => Some("guards"),
        "Invariant" => Some("invariants"),
        "Stack" | "StackSymbols" | "StackBottom" | "PopPush" => Some("stacks"),
        _ => None,
    }
}

pub fn read(file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Result<Foreign> {
    let mut reader = Reader {
        lexer: Lexer::new(file),
        automaton: ForeignAutomaton::default(),
        by_index: FxHashMap::default(),
        is_named: Vec::new(),
        seen: FxHashSet::default(),
        highest_index: 0,
        ranges: Ranges::default(),
        unlisted: Group::default(),
        unsupported: Unsupported::default(),
    };
    let (root, span) = match reader.lexer.next()? {
        (Token::Open(root), span) if is_root(root) => (root, span),
        (_, span) => {
            return Err(malformed(span, "a `.gen` file starts with `<Generator>`", "only generators can be read"));
        }
    };
    reader.generator(root, span, diagnostics)?;
    reader.unsupported.refuse(UNTIMED_ONLY)?;
    let warning = reader.unlisted.finish(Code::IrregularFile, "unlisted state", "not in `<States>`");
    diagnostics
        .extend(warning.map(|warning| warning.help("libFAUDES adds such a state, and so does desc; is it misspelt?")));
    Ok(reader.automaton.into())
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Section {
    Alphabet,
    States,
    Transitions,
    Initial,
    Marked,
    Controllable,
    Observable,
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    automaton: ForeignAutomaton,
    by_index: FxHashMap<u64, StateId>,
    is_named: Vec<bool>,
    seen: FxHashSet<Section>,
    highest_index: u64,
    ranges: Ranges,
    unlisted: Group,
    unsupported: Unsupported,
}

/// An open section: its tag's name and place.
type Tag<'a> = (&'a str, Span);

impl<'a> Reader<'a> {
    fn generator(&mut self, root: &'a str, root_span: Span, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        while let Some((token, span)) = self.within((root, root_span))? {
            let Token::Open(name) = token else {
                // The generator's name comes first, and plug-ins' flags last.
                if self.seen.is_empty() || matches!(token, Token::Options(_) | Token::Hex(_)) {
                    continue;
                }
                return Err(malformed(
                    span,
                    "this stands outside any section",
                    "move it into its section, or start a comment with `%`",
                ));
            };
            let section = match name {
                "Alphabet" | "A" => Section::Alphabet,
                "States" | "S" => Section::States,
                "TransRel" | "T" => Section::Transitions,
                "InitStates" | "I" => Section::Initial,
                "MarkedStates" | "M" => Section::Marked,
                "Controllable" => Section::Controllable,
                "Observable" => Section::Observable,
                _ => {
                    warnings.extend(self.suspect(name, span));
                    self.skip((name, span))?;
                    continue;
                }
            };
            match section {
                Section::Alphabet => self.alphabet((name, span))?,
                Section::Transitions => self.transitions((name, span))?,
                Section::Controllable | Section::Observable => self.old_flags(section, (name, span))?,
                _ => self.states(section, (name, span))?,
            }
            self.seen.insert(section);
        }
        if !self.seen.contains(&Section::Transitions) {
            return Err(malformed(
                root_span,
                "this generator has no `<TransRel>` section",
                "add one, even if it is empty",
            ));
        }
        Ok(())
    }

    /// Plug-ins put their sections last, under names of their own. Any other may be a misspelt one.
    fn suspect(&self, name: &str, span: Span) -> Option<Diagnostic> {
        let similar = closest(name, ["Alphabet", "States", "TransRel", "InitStates", "MarkedStates", "Observable"]);
        let warning = Diagnostic::new(
            Code::IrregularFile,
            span,
            format!("the unknown section {} was skipped", code(format!("<{name}>"))),
        );
        match similar {
            Some(known) => Some(warning.help(format!("did you mean `<{known}>`?"))),
            None if self.seen.contains(&Section::Transitions) => None,
            None => Some(warning.help("a generator starts with `<Alphabet>`, `<States>` and `<TransRel>`")),
        }
    }

    /// The next token of a section, or `None` at its end.
    fn within(&mut self, (name, start): Tag) -> Result<Option<(Token<'a>, Span)>> {
        match self.lexer.next()? {
            (Token::Close(closed), _) if closed == name => Ok(None),
            (Token::Close(_) | Token::End, span) => {
                let error = malformed(
                    start,
                    format!("{} is never closed", code(format!("<{name}>"))),
                    format!("end it with {}", code(format!("</{name}>"))),
                );
                Err(error.also(span, "still open here").into())
            }
            token => Ok(Some(token)),
        }
    }

    /// Passes over a plug-in's section, noting what in it must not be ignored.
    fn skip(&mut self, tag: Tag<'a>) -> Result<()> {
        let mut open = vec![tag];
        while let Some(&(name, start)) = open.last() {
            let Some((token, span)) = self.within((name, start))? else {
                open.pop();
                continue;
            };
            behaviour_in(name).into_iter().for_each(|kind| self.unsupported.add(kind, start));
            if let Token::Open(inner) = token {
                open.push((inner, span));
            }
        }
        Ok(())
    }

    fn alphabet(&mut self, tag: Tag) -> Result<()> {
        let mut last: Option<EventId> = None;
        while let Some((token, span)) = self.within(tag)? {
            match (token, last.map(|event| &mut self.automaton.events[event.index()])) {
                (Token::Name(name), _) => last = Some(self.automaton.event(&name, span)),
                (Token::Integer(number), _) => last = Some(self.automaton.event(&number.to_string(), span)),
                (Token::Hex(flags), Some(event)) => {
                    (event.hidden, event.controllable) = ((flags & 2 == 0).then_some(span), Some(flags & 1 != 0));
                }
                (Token::Options(letters), Some(event)) => letters.chars().for_each(|letter| match letter {
                    'o' | 'O' => event.hidden = (letter == 'o').then_some(span),
                    'c' | 'C' => event.controllable = Some(letter == 'C'),
                    _ => {}
                }),
                (Token::Open(name), _) if !matches!(name, "Event" | "Observable") => self.skip((name, span))?,
                _ => {
                    return Err(malformed(
                        span,
                        "expected an event's name here",
                        "flags such as `+o+` follow the event that they belong to",
                    ));
                }
            }
        }
        self.automaton.events.iter_mut().for_each(|event| event.controllable = event.controllable.or(Some(false)));
        Ok(())
    }

    fn old_flags(&mut self, section: Section, tag: Tag) -> Result<()> {
        if section == Section::Observable {
            self.automaton.events.iter_mut().for_each(|event| event.hidden = Some(tag.1));
        }
        while let Some((token, span)) = self.within(tag)? {
            let event = self.known_event(token, span)?;
            let event = &mut self.automaton.events[event.index()];
            if section == Section::Observable { event.hidden = None } else { event.controllable = Some(true) }
        }
        Ok(())
    }

    fn states(&mut self, section: Section, tag: Tag) -> Result<()> {
        while let Some((token, span)) = self.within(tag)? {
            match token {
                Token::Open("Consecutive") => {
                    let (first, last, end) = (self.lexer.next()?.0, self.lexer.next()?.0, self.lexer.next()?);
                    let (Token::Integer(first), Token::Integer(last), Token::Close("Consecutive")) =
                        (first, last, end.0)
                    else {
                        return Err(malformed(
                            span,
                            "`<Consecutive>` takes two indices",
                            "write `<Consecutive> 1 20 </Consecutive>`",
                        ));
                    };
                    let span = span.to(end.1);
                    self.ranges
                        .indices(first, last, span)?
                        .try_for_each(|index| self.list_state(section, Token::Integer(index), span))?;
                }
                Token::Open(name) if name != "State" => self.skip((name, span))?,
                Token::Options(_) | Token::Hex(_) => {}
                token => self.list_state(section, token, span)?,
            }
        }
        Ok(())
    }

    fn list_state(&mut self, section: Section, token: Token, span: Span) -> Result<()> {
        let position = self.automaton.states.len() as u64 + 1;
        match (section, token) {
            (Section::States, Token::Integer(index)) => drop(self.add_state(None, index, span)?),
            (Section::States, Token::Name(name)) => {
                let indexed = name.split_once('#').and_then(|(name, index)| Some((name, index.parse().ok()?)));
                let (name, index) = indexed.unwrap_or((&name, position));
                self.add_state(Some(name), index, span)?;
            }
            (_, token) => {
                let state = self.find_state(&token).ok_or_else(|| unknown_state(&token, span))?;
                let state = &mut self.automaton.states[state.index()];
                if section == Section::Initial { state.initial = Some(span) } else { state.is_marked = true }
            }
        }
        Ok(())
    }

    fn add_state(&mut self, name: Option<&str>, index: u64, span: Span) -> Result<StateId> {
        if let Some(first) = self.by_index.get(&index) {
            let error = malformed(
                span,
                format!("two states have the index {index}"),
                "a named state's index is its position in the list, unless it is given as `name#12`",
            );
            return Err(error.also(self.automaton.states[first.index()].span, "the first is here").into());
        }
        let state = self.automaton.new_state(&name.map_or_else(|| index.to_string().into(), Cow::from), span)?;
        self.by_index.insert(index, state);
        self.is_named.push(name.is_some());
        self.highest_index = self.highest_index.max(index);
        Ok(state)
    }

    fn find_state(&self, token: &Token) -> Option<StateId> {
        match token {
            Token::Integer(index) => self.by_index.get(index).copied(),
            Token::Name(name) => {
                self.automaton.state_names.get(&normalised(&**name)).filter(|state| self.is_named[state.index()])
            }
            _ => None,
        }
    }

    fn transitions(&mut self, tag: Tag) -> Result<()> {
        while let Some((token, span)) = self.within(tag)? {
            match token {
                Token::Open(name) if name != "Transition" => self.skip((name, span))?,
                Token::Options(_) | Token::Hex(_) => {}
                source => {
                    let incomplete =
                        || malformed(span, "this transition is incomplete", "a transition reads `source event target`");
                    let source = self.endpoint(source, span)?;
                    let (event, event_span) = self.within(tag)?.ok_or_else(incomplete)?;
                    let (target, target_span) = self.within(tag)?.ok_or_else(incomplete)?;
                    let (event, target) = (self.known_event(event, event_span)?, self.endpoint(target, target_span)?);
                    self.automaton.transitions.push((Transition { source, event, target }, event_span));
                }
            }
        }
        Ok(())
    }

    /// A state in a transition, which brings it into being if it is not listed.
    fn endpoint(&mut self, token: Token, span: Span) -> Result<StateId> {
        if let Some(state) = self.find_state(&token) {
            return Ok(state);
        }
        let state = match &token {
            &Token::Integer(index) => self.add_state(None, index, span)?,
            Token::Name(name) => self.add_state(Some(name), self.highest_index.saturating_add(1), span)?,
            _ => return Err(unknown_state(&token, span)),
        };
        if self.seen.contains(&Section::States) {
            self.unlisted.add(span, || code(self.automaton.state_names.name(state)));
        }
        Ok(state)
    }

    fn known_event(&mut self, token: Token, span: Span) -> Result<EventId> {
        let name = match token {
            Token::Name(name) => normalised(name),
            Token::Integer(number) => number.to_string().into(),
            _ => {
                return Err(malformed(
                    span,
                    "expected an event's name here",
                    "put a name that looks like a flag in quotes",
                ));
            }
        };
        if self.seen.contains(&Section::Alphabet) && self.automaton.event_names.get(&name).is_none() {
            return Err(malformed(
                span,
                format!("the event {} is not in the alphabet", code(&name)),
                "add it to `<Alphabet>`",
            ));
        }
        Ok(self.automaton.event(&name, span))
    }
}

fn unknown_state(token: &Token, span: Span) -> Box<Diagnostic> {
    let message = match token {
        Token::Integer(index) => format!("no state has the index {index}"),
        Token::Name(name) => format!("no state has the name {}", code(name)),
        _ => "expected a state here".into(),
    };
    malformed(span, message, "a bare number is a state's index, and anything else, a quoted number too, is its name")
}
