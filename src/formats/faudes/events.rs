//! A generator's alphabet, and the flags of its events.

use super::reader::{Events, GeneratorReader};
use super::sections::Sections;
use super::token::{Tag, Token, Word};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::foreign::ForeignEvent;
use crate::formats::refusal::{Result, malformed};
use crate::model::EventId;
use crate::source::{Span, normalised};

const CONTROLLABLE_BIT: u64 = 1;
const OBSERVABLE_BIT: u64 = 2;

/// The event that flags would now belong to.
#[derive(Clone, Copy)]
struct Current {
    event: EventId,
    has_flags: bool,
}

impl<'a> GeneratorReader<'a> {
    pub fn read_alphabet(&mut self, tag: Tag<'a>) -> Result<()> {
        let mut current = None;
        while let Some((token, span)) = self.sections.within(tag)? {
            match token {
                Token::Word(name) if name.hexadecimal().is_none() => current = Some(self.declare_event(&name)),
                Token::Open(element) if element.name == "Event" => {
                    let mut current = self.declare_event(&self.sections.lexer.require(element, "name")?);
                    while let Some((token, span)) = self.sections.within(element)? {
                        self.read_flags(token, span, &mut current)?;
                    }
                }
                token => match (&mut current, token) {
                    (Some(current), token) => self.read_flags(token, span, current)?,
                    (None, Token::Open(inner)) if inner.name != "Observable" => self.sections.skip(inner)?,
                    (None, _) => {
                        let help = "flags such as `+o+` follow the event that they belong to";
                        return Err(malformed(span, "expected an event's name here", help));
                    }
                },
            }
        }
        Ok(())
    }

    fn declare_event(&mut self, name: &Word) -> Current {
        self.events.is_listed = true;
        let event = self.automaton.event(&name.text, name.span);
        self.automaton.events[event.index()].controllable.get_or_insert(false);
        Current { event, has_flags: false }
    }

    /// libFAUDES takes an option or a hexadecimal value only straight after the event's name, and skips any later one.
    fn read_flags(&mut self, token: Token<'a>, span: Span, current: &mut Current) -> Result<()> {
        let before = self.automaton.events[current.event.index()];
        let mut event = before;
        let mut takes_effect = !current.has_flags;
        match token {
            Token::Option(letters) => apply_option(letters, span, &mut event),
            Token::Word(value) => apply_bits(&value, &mut event)?,
            Token::Open(tag) => {
                apply_element(tag, &mut self.sections, &mut event)?;
                takes_effect = true;
            }
            Token::Close(_) | Token::End => {}
        }
        current.has_flags = true;
        if takes_effect {
            self.automaton.events[current.event.index()] = event;
        } else if event.hidden.is_some() != before.hidden.is_some() {
            self.events.ignored_flags.add(span, || code(self.automaton.event_names.name(current.event)));
        }
        Ok(())
    }

    /// `<Controllable>` or `<Observable>` of an old root, which lists the events that have the flag.
    pub fn read_flag_list(&mut self, tag: Tag<'a>) -> Result<()> {
        let lists_observable = tag.name == "Observable";
        if lists_observable {
            for event in &mut self.automaton.events {
                event.hidden = Some(tag.span);
            }
        }
        while let Some((token, span)) = self.sections.within(tag)? {
            let id = self.find_event(&name_in(token, span)?)?;
            let event = &mut self.automaton.events[id.index()];
            if lists_observable {
                event.hidden = None;
            } else {
                event.controllable = Some(true);
            }
        }
        Ok(())
    }

    pub fn find_event(&mut self, name: &Word) -> Result<EventId> {
        if !self.events.is_listed {
            return Ok(self.automaton.event(&name.text, name.span));
        }
        self.automaton.event_names.get(&normalised(&*name.text)).ok_or_else(|| {
            let message = format!("the event {} is not in the alphabet", code(&name.text));
            malformed(name.span, message, "add it to `<Alphabet>`")
        })
    }
}

impl Events {
    pub fn warning(self) -> Option<Diagnostic> {
        let warning = self.ignored_flags.finish(Code::IrregularFile, "a second option on the event", "ignored")?;
        Some(warning.help("libFAUDES reads only an event's first option, and so does desc; join them, as in `+Co+`"))
    }
}

/// The token as the name of an event.
pub fn name_in(token: Token, span: Span) -> Result<Word> {
    match token {
        Token::Word(name) if name.hexadecimal().is_none() => Ok(name),
        _ => Err(malformed(span, "expected an event's name here", "put a name that looks like a flag in quotes")),
    }
}

/// A capital letter sets a flag and a small one clears it. The small one wins, whatever their order.
fn apply_option(letters: &str, span: Span, event: &mut ForeignEvent) {
    if letters.contains(['o', 'O']) {
        event.hidden = letters.contains('o').then_some(span);
    }
    if letters.contains(['c', 'C']) {
        event.controllable = Some(!letters.contains('c'));
    }
}

fn apply_bits(value: &Word, event: &mut ForeignEvent) -> Result<()> {
    let Some(bits) = value.hexadecimal().or(value.index()) else {
        let message = format!("{} is not a set of flags", code(&value.text));
        return Err(malformed(value.span, message, "write a number such as `0x3`"));
    };
    event.hidden = (bits & OBSERVABLE_BIT == 0).then_some(value.span);
    event.controllable = Some(bits & CONTROLLABLE_BIT != 0);
    Ok(())
}

fn apply_element<'a>(tag: Tag<'a>, sections: &mut Sections<'a>, event: &mut ForeignEvent) -> Result<()> {
    match tag.name {
        "Observable" => event.hidden = if sections.flag(tag)? { None } else { Some(tag.span) },
        "Controllable" => event.controllable = Some(sections.flag(tag)?),
        "Flags" => {
            apply_bits(&sections.lexer.require(tag, "value")?, event)?;
            sections.skip(tag)?;
        }
        _ => sections.skip(tag)?,
    }
    Ok(())
}
