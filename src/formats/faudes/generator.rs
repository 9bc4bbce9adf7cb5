//! A whole generator: its root, its sections and its transitions.

use super::events::name_in;
use super::reader::{Events, GeneratorReader, States};
use super::sections::Sections;
use super::states::List;
use super::token::{Tag, Token, Word};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::Setting;
use crate::formats::xml::refuse_entities;
use crate::model::{StateId, Transition};

/// `Generator`, or an old root such as `cGenerator`.
pub fn is_root(name: &str) -> bool {
    name.ends_with("Generator")
}

pub fn read(setting: &mut Setting) -> Result<Foreign> {
    refuse_entities(setting.file)?;
    let (mut sections, diagnostics) = (Sections::new(setting.file, setting.expense), &mut setting.warnings);
    let root = match sections.lexer.next()? {
        (Token::Open(root), _) if is_root(root.name) => root,
        (_, span) => {
            return Err(malformed(span, "a `.gen` file starts with `<Generator>`", "only generators can be read"));
        }
    };
    let mut reader = GeneratorReader {
        sections,
        automaton: ForeignAutomaton::default(),
        events: Events::default(),
        states: States::default(),
        has_begun: false,
        has_transitions: false,
        is_wrapped: false,
    };
    reader.read_root(root, diagnostics)?;
    let help = "opacity depends on these, so they cannot be skipped; export an untimed automaton";
    reader.sections.unsupported.refuse(help)?;
    diagnostics.extend(reader.events.warning());
    diagnostics.extend(reader.states.warning());
    Ok(reader.automaton.into())
}

impl<'a> GeneratorReader<'a> {
    fn read_root(&mut self, root: Tag<'a>, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        // An old root holds `<Generator>` and `<EventAttributes>`, whose sections are read like its own.
        let mut open = vec![root];
        while let Some(&innermost) = open.last() {
            let Some((token, span)) = self.sections.within(innermost)? else {
                open.pop();
                continue;
            };
            match token {
                Token::Open(tag) if is_root(tag.name) && !self.has_begun => {
                    self.is_wrapped = true;
                    open.push(tag);
                }
                Token::Open(tag) if is_root(tag.name) && self.is_wrapped => {
                    return Err(malformed(span, "a second generator starts here", "put each in a file of its own"));
                }
                Token::Open(tag) if tag.name == "EventAttributes" => open.push(tag),
                Token::Open(tag) => self.read_section(tag, warnings)?,
                // The generator's name comes first, and plug-ins' flags come last.
                Token::Word(word) if self.has_begun && word.hexadecimal().is_none() => {
                    let help = "move it into its section, or start a comment with `%`";
                    return Err(malformed(span, "this stands outside any section", help));
                }
                _ => {}
            }
        }
        if !self.has_transitions {
            let message = "this generator has no `<TransRel>` or `<TransitionRelation>` section";
            return Err(malformed(root.span, message, "add one, even if it is empty"));
        }
        Ok(())
    }

    fn read_section(&mut self, tag: Tag<'a>, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        match tag.name {
            "Alphabet" | "A" => self.read_alphabet(tag)?,
            "Controllable" | "Observable" => self.read_flag_list(tag)?,
            "States" | "S" | "StateSet" => {
                self.read_states(List::All, tag)?;
                if self.is_wrapped && tag.name == "States" && !self.has_transitions {
                    self.take_lone_index_as_count()?;
                }
            }
            "InitStates" | "I" => self.read_states(List::Initial, tag)?,
            "MarkedStates" | "M" => self.read_states(List::Marked, tag)?,
            "TransRel" | "T" | "TransitionRelation" => self.read_transitions(tag)?,
            _ => {
                warnings.extend(self.unknown_section(tag));
                return self.sections.skip(tag);
            }
        }
        self.has_begun = true;
        Ok(())
    }

    /// Plug-ins put their sections last, under names of their own. Any other may be a misspelt one.
    fn unknown_section(&self, tag: Tag) -> Option<Diagnostic> {
        let known = ["Alphabet", "States", "TransRel", "InitStates", "MarkedStates", "Observable"];
        let message = format!("the unknown section {} was skipped", code(format!("<{}>", tag.name)));
        let warning = Diagnostic::new(Code::IrregularFile, tag.span, message);
        match closest(tag.name, known) {
            Some(similar) => Some(warning.help(format!("did you mean `<{similar}>`?"))),
            None if self.has_transitions => None,
            None => Some(warning.help("a generator starts with `<Alphabet>`, `<States>` and `<TransRel>`")),
        }
    }

    fn read_transitions(&mut self, tag: Tag<'a>) -> Result<()> {
        self.has_transitions = true;
        while let Some((token, _)) = self.sections.within(tag)? {
            match token {
                Token::Open(inner) if inner.name == "Transition" => self.read_transition(inner)?,
                Token::Open(inner) => self.sections.skip(inner)?,
                Token::Word(source) if source.hexadecimal().is_none() => self.read_triple(&source, tag)?,
                // Flags on transitions belong to plug-ins.
                _ => {}
            }
        }
        Ok(())
    }

    /// `idle start busy`.
    fn read_triple(&mut self, source: &Word, tag: Tag) -> Result<()> {
        let incomplete =
            || malformed(source.span, "this transition is incomplete", "a transition reads `source event target`");
        let (event, event_span) = self.sections.within(tag)?.ok_or_else(incomplete)?;
        let target = match self.sections.within(tag)? {
            Some((Token::Word(target), _)) if target.hexadecimal().is_none() => target,
            _ => return Err(incomplete()),
        };
        let source = self.find_or_add_state(source)?;
        let target = self.find_or_add_state(&target)?;
        self.add_transition(source, &name_in(event, event_span)?, target)
    }

    /// `<Transition x1="1" event="start" x2="busy"/>`.
    fn read_transition(&mut self, tag: Tag<'a>) -> Result<()> {
        let state = |attribute| {
            let word = self.sections.lexer.require(tag, attribute)?;
            self.existing_state(&word.text, word.index(), word.span)
        };
        let (source, target) = (state("x1")?, state("x2")?);
        let event = self.sections.lexer.require(tag, "event")?;
        self.add_transition(source, &event, target)?;
        self.sections.skip(tag)
    }

    fn add_transition(&mut self, source: StateId, name: &Word, target: StateId) -> Result<()> {
        let event = self.find_event(name)?;
        self.automaton.transitions.push((Transition { source, event, target }, name.span));
        Ok(())
    }
}
