//! A generator's states. Each has an index, and may have a name too.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::reader::{GeneratorReader, States};
use super::sections::Sections;
use super::token::{Tag, Token, Word};
use crate::base::limits;
use crate::base::wording::{code, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::{Result, malformed};
use crate::model::StateId;
use crate::source::{Span, normalised};

/// What being in a list says of a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    All,
    Initial,
    Marked,
}

impl<'a> GeneratorReader<'a> {
    pub fn read_states(&mut self, list: List, tag: Tag<'a>) -> Result<()> {
        while let Some((token, _)) = self.sections.within(tag)? {
            match token {
                Token::Open(inner) if inner.name == "Consecutive" => {
                    let (first, last, span) = read_range(inner, &mut self.sections)?;
                    for index in self.range(first, last, span)? {
                        self.sections.expense.add(4)?;
                        self.enter(list, None, Some(index), span)?;
                    }
                }
                Token::Open(inner) if inner.name == "State" => self.read_state(list, inner)?,
                Token::Open(inner) => self.sections.skip(inner)?,
                Token::Word(word) if word.hexadecimal().is_none() => {
                    let (name, index) = match word.index() {
                        Some(index) => (None, Some(index)),
                        None if list == List::All => split_index(&word.text),
                        None => (Some(&*word.text), None),
                    };
                    self.enter(list, name, index, word.span)?;
                }
                // Flags on states belong to plug-ins.
                _ => {}
            }
        }
        self.states.is_listed |= list == List::All && !self.automaton.states.is_empty();
        Ok(())
    }

    /// The oldest files give states without names by their count alone, which has just been read as an index.
    pub fn take_lone_index_as_count(&mut self) -> Result<()> {
        if self.states.is_named != [false] {
            return Ok(());
        }
        let (count, span) = (self.states.highest_index, self.automaton.states[0].span);
        self.automaton.states.clear();
        self.automaton.state_names = Default::default();
        self.states = States { is_listed: true, ..States::default() };
        if count > 0 {
            for index in self.range(1, count, span)? {
                self.sections.expense.add(4)?;
                self.add_state(None, index, span)?;
            }
        }
        Ok(())
    }

    /// `<State id="1" name="idle"> <Initial/> </State>`.
    fn read_state(&mut self, list: List, tag: Tag<'a>) -> Result<()> {
        let name = self.sections.lexer.attribute(tag, "name").filter(|name| !name.text.is_empty());
        let id = match name {
            Some(_) => self.sections.lexer.attribute(tag, "id"),
            None => Some(self.sections.lexer.require(tag, "id")?),
        };
        let index = id.as_ref().map(index_in).transpose()?;
        let span = name.as_ref().or(id.as_ref()).map_or(tag.span, |word| word.span);
        let state = self.enter(list, name.as_ref().map(|name| &*name.text), index, span)?;
        let state = &mut self.automaton.states[state.index()];
        while let Some((token, _)) = self.sections.within(tag)? {
            match token {
                Token::Open(flag) if flag.name == "Initial" => {
                    state.initial = self.sections.flag(flag)?.then_some(span)
                }
                Token::Open(flag) if flag.name == "Marked" => state.is_marked = self.sections.flag(flag)?,
                Token::Open(inner) => self.sections.skip(inner)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn enter(&mut self, list: List, name: Option<&str>, index: Option<u64>, span: Span) -> Result<StateId> {
        if list == List::All {
            let position = self.automaton.states.len() as u64 + 1;
            return self.add_state(name, index.unwrap_or(position), span);
        }
        let state = self.existing_state(name.unwrap_or_default(), index, span)?;
        if list == List::Initial {
            self.automaton.states[state.index()].initial = Some(span);
        } else {
            self.automaton.states[state.index()].is_marked = true;
        }
        Ok(state)
    }

    /// A state in a transition written as tokens, which brings it into being if it is not listed.
    pub fn find_or_add_state(&mut self, word: &Word) -> Result<StateId> {
        let index = word.index();
        if let Some(state) = self.find_state(&word.text, index) {
            return Ok(state);
        }
        let state = match index {
            Some(index) => self.add_state(None, index, word.span)?,
            None => self.add_state(Some(&word.text), self.states.highest_index.saturating_add(1), word.span)?,
        };
        if self.states.is_listed {
            self.states.unlisted.add(word.span, || code(self.automaton.state_names.name(state)));
        }
        Ok(state)
    }

    /// The state with the index if one is given, and else the one with the name.
    pub fn existing_state(&self, name: &str, index: Option<u64>, span: Span) -> Result<StateId> {
        self.find_state(name, index).ok_or_else(|| {
            let message = match index {
                Some(index) => format!("no state has the index {index}"),
                None => format!("no state has the name {}", code(name)),
            };
            let help = "a bare number is a state's index, and anything else, a quoted number too, is its name";
            malformed(span, message, help)
        })
    }

    fn find_state(&self, name: &str, index: Option<u64>) -> Option<StateId> {
        match index {
            Some(index) => self.states.by_index.get(&index).copied(),
            None => {
                self.automaton.state_names.get(&normalised(name)).filter(|state| self.states.is_named[state.index()])
            }
        }
    }

    fn add_state(&mut self, name: Option<&str>, index: u64, span: Span) -> Result<StateId> {
        if let Some(first) = self.states.by_index.get(&index) {
            let help = "a named state's index is its position in the list, unless it is given as `name#12`";
            let error = malformed(span, format!("two states have the index {index}"), help);
            return Err(error.also(self.automaton.states[first.index()].span, "the first is here"));
        }
        let state = self.automaton.new_state(&name.map_or_else(|| index.to_string().into(), Cow::from), span)?;
        self.states.by_index.insert(index, state);
        self.states.is_named.push(name.is_some());
        self.states.highest_index = self.states.highest_index.max(index);
        Ok(state)
    }

    fn range(&mut self, first: u64, last: u64, span: Span) -> Result<RangeInclusive<u64>> {
        if first > last {
            return Err(malformed(span, "this range of states runs backwards", "put the smaller index first"));
        }
        self.states.in_ranges = self.states.in_ranges.saturating_add(last - first).saturating_add(1);
        if self.states.in_ranges > limits::NAMES {
            let limit = grouped(limits::NAMES);
            let message = format!("the ranges in this file have more states than the limit of {limit}");
            return Err(Diagnostic::new(Code::TooLarge, span, message).into());
        }
        Ok(first..=last)
    }
}

impl States {
    pub fn warning(self) -> Option<Diagnostic> {
        let warning = self.unlisted.finish(Code::IrregularFile, "unlisted state", "not in `<States>`")?;
        Some(warning.help("libFAUDES adds such a state, and so does desc; is it misspelt?"))
    }
}

/// `idle#12` is the state `idle` with the index 12.
fn split_index(text: &str) -> (Option<&str>, Option<u64>) {
    match text.split_once('#').map(|(name, index)| (name, index.parse())) {
        Some((name, Ok(index))) => (Some(name), Some(index)),
        _ => (Some(text), None),
    }
}

/// `<Consecutive> 1 20 </Consecutive>` or `<Consecutive from="1" to="20"/>`.
fn read_range<'a>(tag: Tag<'a>, sections: &mut Sections<'a>) -> Result<(u64, u64, Span)> {
    let mut bounds: Vec<Word> = ["from", "to"].iter().filter_map(|name| sections.lexer.attribute(tag, name)).collect();
    let mut is_regular = true;
    while let Some((token, _)) = sections.within(tag)? {
        match token {
            Token::Word(bound) if bounds.len() < 2 => bounds.push(bound),
            _ => {
                is_regular = false;
                break;
            }
        }
    }
    match &bounds[..] {
        [first, last] if is_regular => Ok((index_in(first)?, index_in(last)?, tag.span.to(last.span))),
        _ => Err(malformed(tag.span, "`<Consecutive>` takes two indices", "write `<Consecutive> 1 20 </Consecutive>`")),
    }
}

fn index_in(word: &Word) -> Result<u64> {
    let message = || format!("{} is not a state's index", code(&word.text));
    word.index().ok_or_else(|| malformed(word.span, message(), "write a whole number"))
}
