//! A generator's states. Each has an index, and may have a name too.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::sections::Sections;
use super::token::{Tag, Token, Word};
use crate::base::limits;
use crate::base::wording::{code, grouped};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::ForeignAutomaton;
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::Expense;
use crate::model::StateId;
use crate::source::{Span, normalised};

/// What being in a list says of a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    All,
    Initial,
    Marked,
}

#[derive(Default)]
pub struct States {
    by_index: FxHashMap<u64, StateId>,
    is_named: Vec<bool>,
    highest_index: u64,
    /// Whether a list has given any state, so that a state which it lacks may be misspelt.
    is_listed: bool,
    /// The indices in all ranges so far, which are kept within the limit on names.
    in_ranges: u64,
    unlisted: Group,
}

impl States {
    pub fn read_list<'a>(
        &mut self,
        list: List,
        tag: Tag<'a>,
        sections: &mut Sections<'a>,
        automaton: &mut ForeignAutomaton,
    ) -> Result<()> {
        while let Some((token, _)) = sections.within(tag)? {
            match token {
                Token::Open(inner) if inner.name == "Consecutive" => {
                    let (first, last, span) = read_range(inner, sections)?;
                    for index in self.range(first, last, span)? {
                        sections.expense.add(4)?;
                        self.enter(list, None, Some(index), span, automaton)?;
                    }
                }
                Token::Open(inner) if inner.name == "State" => self.read_element(list, inner, sections, automaton)?,
                Token::Open(inner) => sections.skip(inner)?,
                Token::Word(word) if word.hexadecimal().is_none() => {
                    let (name, index) = match word.index() {
                        Some(index) => (None, Some(index)),
                        None if list == List::All => split_index(&word.text),
                        None => (Some(&*word.text), None),
                    };
                    self.enter(list, name, index, word.span, automaton)?;
                }
                // Flags on states belong to plug-ins.
                _ => {}
            }
        }
        self.is_listed |= list == List::All && !automaton.states.is_empty();
        Ok(())
    }

    /// The oldest files give states without names by their count alone, which has just been read as an index.
    pub fn take_lone_index_as_count(&mut self, automaton: &mut ForeignAutomaton, expense: Expense) -> Result<()> {
        if self.is_named != [false] {
            return Ok(());
        }
        let (count, span) = (self.highest_index, automaton.states[0].span);
        automaton.states.clear();
        automaton.state_names = Default::default();
        *self = Self { is_listed: true, ..Self::default() };
        if count > 0 {
            for index in self.range(1, count, span)? {
                expense.add(4)?;
                self.add(None, index, span, automaton)?;
            }
        }
        Ok(())
    }

    /// `<State id="1" name="idle"> <Initial/> </State>`.
    fn read_element<'a>(
        &mut self,
        list: List,
        tag: Tag<'a>,
        sections: &mut Sections<'a>,
        automaton: &mut ForeignAutomaton,
    ) -> Result<()> {
        let name = sections.lexer.attribute(tag, "name").filter(|name| !name.text.is_empty());
        let id = match name {
            Some(_) => sections.lexer.attribute(tag, "id"),
            None => Some(sections.lexer.require(tag, "id")?),
        };
        let index = id.as_ref().map(index_in).transpose()?;
        let span = name.as_ref().or(id.as_ref()).map_or(tag.span, |word| word.span);
        let state = self.enter(list, name.as_ref().map(|name| &*name.text), index, span, automaton)?;
        let state = &mut automaton.states[state.index()];
        while let Some((token, _)) = sections.within(tag)? {
            match token {
                Token::Open(flag) if flag.name == "Initial" => state.initial = sections.flag(flag)?.then_some(span),
                Token::Open(flag) if flag.name == "Marked" => state.is_marked = sections.flag(flag)?,
                Token::Open(inner) => sections.skip(inner)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn enter(
        &mut self,
        list: List,
        name: Option<&str>,
        index: Option<u64>,
        span: Span,
        automaton: &mut ForeignAutomaton,
    ) -> Result<StateId> {
        if list == List::All {
            let position = automaton.states.len() as u64 + 1;
            return self.add(name, index.unwrap_or(position), span, automaton);
        }
        let state = self.existing(name.unwrap_or_default(), index, span, automaton)?;
        if list == List::Initial {
            automaton.states[state.index()].initial = Some(span);
        } else {
            automaton.states[state.index()].is_marked = true;
        }
        Ok(state)
    }

    /// A state in a transition written as tokens, which brings it into being if it is not listed.
    pub fn find_or_add(&mut self, word: &Word, automaton: &mut ForeignAutomaton) -> Result<StateId> {
        let index = word.index();
        if let Some(state) = self.find(&word.text, index, automaton) {
            return Ok(state);
        }
        let state = match index {
            Some(index) => self.add(None, index, word.span, automaton)?,
            None => self.add(Some(&word.text), self.highest_index.saturating_add(1), word.span, automaton)?,
        };
        if self.is_listed {
            self.unlisted.add(word.span, || code(automaton.state_names.name(state)));
        }
        Ok(state)
    }

    /// The state with the index if one is given, and else the one with the name.
    pub fn existing(
        &self,
        name: &str,
        index: Option<u64>,
        span: Span,
        automaton: &ForeignAutomaton,
    ) -> Result<StateId> {
        self.find(name, index, automaton).ok_or_else(|| {
            let message = match index {
                Some(index) => format!("no state has the index {index}"),
                None => format!("no state has the name {}", code(name)),
            };
            let help = "a bare number is a state's index, and anything else, a quoted number too, is its name";
            malformed(span, message, help)
        })
    }

    fn find(&self, name: &str, index: Option<u64>, automaton: &ForeignAutomaton) -> Option<StateId> {
        match index {
            Some(index) => self.by_index.get(&index).copied(),
            None => automaton.state_names.get(&normalised(name)).filter(|state| self.is_named[state.index()]),
        }
    }

    fn add(&mut self, name: Option<&str>, index: u64, span: Span, automaton: &mut ForeignAutomaton) -> Result<StateId> {
        if let Some(first) = self.by_index.get(&index) {
            let help = "a named state's index is its position in the list, unless it is given as `name#12`";
            let error = malformed(span, format!("two states have the index {index}"), help);
            return Err(error.also(automaton.states[first.index()].span, "the first is here"));
        }
        let state = automaton.new_state(&name.map_or_else(|| index.to_string().into(), Cow::from), span)?;
        self.by_index.insert(index, state);
        self.is_named.push(name.is_some());
        self.highest_index = self.highest_index.max(index);
        Ok(state)
    }

    fn range(&mut self, first: u64, last: u64, span: Span) -> Result<RangeInclusive<u64>> {
        if first > last {
            return Err(malformed(span, "this range of states runs backwards", "put the smaller index first"));
        }
        self.in_ranges = self.in_ranges.saturating_add(last - first).saturating_add(1);
        if self.in_ranges > limits::NAMES {
            let limit = grouped(limits::NAMES);
            let message = format!("the ranges in this file have more states than the limit of {limit}");
            return Err(Diagnostic::new(Code::TooLarge, span, message).into());
        }
        Ok(first..=last)
    }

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
