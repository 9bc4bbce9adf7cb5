//! `.fsm`, as UMDES, DESUMA, DESops, UltraDES and VEiP write it.
//!
//! A count of states; for each state a line `name marked transitions`, then that many lines
//! `event target flags…`; then perhaps `EVENTS` and lines `event flags…`.

use smallvec::SmallVec;

use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, malformed};
use crate::model::{EventId, StateId, Transition};
use crate::source::{SourceFile, Span};
use crate::wording::{code, count};

struct Line<'a> {
    text: &'a str,
    follows_blank: bool,
}

impl<'a> Line<'a> {
    /// Names may hold spaces where tabs part the fields.
    fn fields(&self) -> SmallVec<[&'a str; 5]> {
        if !self.text.as_bytes().contains(&b'\t') {
            return self.text.split_whitespace().collect();
        }
        self.text.split(['\t']).map(str::trim).filter(|field| !field.is_empty()).collect()
    }

    /// The number of transitions, if the line has the shape of a state's.
    fn announces(&self) -> Option<usize> {
        match self.fields()[..] {
            // DESops may add a column that marks critical states.
            [_, "0" | "1", transitions] | [_, "0" | "1", transitions, "0" | "1"] => transitions.parse().ok(),
            _ => None,
        }
    }

    fn opens_events(&self) -> bool {
        self.text.eq_ignore_ascii_case("EVENTS")
    }
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut follows_blank = false;
    text.split('\n').map(str::trim).filter_map(move |text| {
        let follows_blank = std::mem::replace(&mut follows_blank, text.is_empty());
        (!text.is_empty()).then_some(Line { text, follows_blank })
    })
}

/// The number of states and, in VEiP's dialect, of initial states.
fn header(line: &str) -> Option<(usize, Option<usize>)> {
    let mut numbers = line.split_whitespace().map(|field| field.parse().ok());
    match (numbers.next()?, numbers.next(), numbers.next()) {
        (Some(states), None, _) => Some((states, None)),
        (Some(states), Some(Some(initial)), None) => Some((states, Some(initial))),
        _ => None,
    }
}

pub fn starts_like_one(text: &str) -> bool {
    let first = text.trim_start().split('\n').next().and_then(header);
    first.is_some() && lines(text).nth(1).is_none_or(|second| second.announces().is_some())
}

pub fn read(file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Result<Foreign> {
    let first = lines(&file.text).next().map_or(&file.text[..0], |line| line.text);
    let (states, initial) = header(first).ok_or_else(|| {
        let help = "write the number of states alone on the first line; VEiP adds the number of initial states";
        malformed(file.span_of(first), "an `.fsm` file starts with its number of states", help)
    })?;
    let mut reader = Reader {
        file,
        automaton: ForeignAutomaton::default(),
        is_veip: initial.is_some(),
        trusts_counts: counts_add_up(&file.text, states),
        blocks: Vec::new(),
        wrong_counts: Group::default(),
        zeros: Group::default(),
    };
    reader.read_states()?;
    reader.read_transitions()?;
    reader.finish(file.span_of(first), states, initial.unwrap_or(1), diagnostics)
}

/// If they do, they settle lines such as `a 1 0`, which could be a state or a transition.
fn counts_add_up(text: &str, states: usize) -> bool {
    let mut lines = lines(text).skip(1).take_while(|line| !line.opens_events());
    let mut block = || lines.next()?.announces().filter(|&wanted| lines.by_ref().take(wanted).count() == wanted);
    (0..states).all(|_| block().is_some()) && lines.next().is_none()
}

struct Reader<'a> {
    file: &'a SourceFile,
    automaton: ForeignAutomaton,
    is_veip: bool,
    trusts_counts: bool,
    blocks: Vec<Block>,
    wrong_counts: Group,
    zeros: Group,
}

struct Block {
    state: StateId,
    announced: usize,
    found: usize,
    count_span: Span,
}

impl Reader<'_> {
    /// A first pass, so that states are numbered in the order of their blocks.
    fn read_states(&mut self) -> Result<()> {
        for line in lines(&self.file.text).skip(1).take_while(|line| !line.opens_events()) {
            let is_short = self.blocks.last().is_some_and(|block| block.found < block.announced);
            let announced = if is_short && self.trusts_counts { None } else { line.announces() };
            match (announced, self.blocks.last_mut()) {
                (Some(0 | 1), Some(block)) if is_short && !line.follows_blank => {
                    let help = "correct the counts, or put a blank line before each state";
                    let error =
                        malformed(self.file.span_of(line.text), "this line could be a state or a transition", help);
                    return Err(error.also(block.count_span, "the counts in this file do not add up").into());
                }
                (Some(announced), _) => self.start_block(&line, announced)?,
                (_, Some(block)) if is_short || !line.follows_blank => block.found += 1,
                _ => {
                    let help = "a state's line reads `name marked transitions`, where `marked` is 0 or 1";
                    return Err(malformed(self.file.span_of(line.text), "expected a state here", help));
                }
            }
        }
        Ok(())
    }

    fn start_block(&mut self, line: &Line, announced: usize) -> Result<()> {
        let fields = line.fields();
        let id = self.automaton.new_state(fields[0], self.file.span_of(fields[0]))?;
        let state = &mut self.automaton.states[id.index()];
        (state.is_secret, state.is_marked) = (self.is_veip && fields[1] == "0", !self.is_veip && fields[1] == "1");
        self.blocks.push(Block { state: id, announced, found: 0, count_span: self.file.span_of(fields[2]) });
        Ok(())
    }

    fn read_transitions(&mut self) -> Result<()> {
        let mut lines = lines(&self.file.text).skip(1);
        for index in 0..self.blocks.len() {
            let Block { state: source, announced, found, count_span } = self.blocks[index];
            if found != announced {
                let name = self.automaton.state_names.name(source);
                self.wrong_counts
                    .add(count_span, || format!("{} has {}, not {announced}", code(name), count(found, "transition")));
            }
            for line in lines.by_ref().take(found + 1).skip(1) {
                let [event, target, ref flags @ ..] = line.fields()[..] else {
                    let help = "a transition's line reads `event target [c|uc] [o|uo]`";
                    return Err(malformed(self.file.span_of(line.text), "this transition has no target", help));
                };
                let span = self.file.span_of(event);
                let (event, target) =
                    (self.event(event, flags)?, self.automaton.state(target, self.file.span_of(target)));
                self.automaton.transitions.push((Transition { source, event, target }, span));
            }
        }
        lines.skip(1).map(|line| line.fields()).try_for_each(|fields| self.event(fields[0], &fields[1..]).map(drop))
    }

    fn event(&mut self, name: &str, flags: &[&str]) -> Result<EventId> {
        let id = self.automaton.event(name, self.file.span_of(name));
        let event = &mut self.automaton.events[id.index()];
        let mut has_visibility = false;
        for flag in flags.iter().flat_map(|field| field.split_whitespace()) {
            let (span, is) = (self.file.span_of(flag), |word: &str| flag.eq_ignore_ascii_case(word));
            if is("o") || is("uo") || flag == "0" && !has_visibility {
                if flag == "0" {
                    self.zeros.add(span, || code(name));
                }
                if is("uo") { &mut event.hidden } else { &mut event.seen }.get_or_insert(span);
                has_visibility = true;
            } else if is("c") || is("uc") {
                event.controllable = Some(is("c"));
            } else if !flag.replace(',', ".").parse::<f64>().is_ok_and(|probability| (0.0..=1.0).contains(&probability))
            {
                let help = "after the target come `c` or `uc`, `o` or `uo`, and a probability; where names hold spaces, part the fields with tabs";
                return Err(malformed(span, format!("unknown flag {}", code(flag)), help));
            }
        }
        Ok(id)
    }

    fn finish(
        mut self,
        header: Span,
        states: usize,
        initial: usize,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Foreign> {
        let blocks = self.blocks.len();
        if blocks == 0 {
            return Err(malformed(
                header,
                "this file has no states, and so no initial state",
                "it needs at least one state's line",
            ));
        }
        if initial > blocks {
            let message = format!(
                "the header announces {}, but the file has {}",
                count(initial, "initial state"),
                count(blocks, "state")
            );
            return Err(malformed(header, message, "the second number says how many of the first states are initial"));
        }
        self.automaton.states[..initial].iter_mut().for_each(|state| state.initial = Some(state.span));
        if states != blocks {
            self.wrong_counts.add(header, || format!("the file has {}, not {states}", count(blocks, "state")));
        }
        let mut blockless = Group::default();
        for (name, state) in self.automaton.state_names.strings().zip(&self.automaton.states).skip(blocks) {
            blockless.add(state.span, || code(name));
        }
        let groups = [
            (
                self.wrong_counts,
                "wrong count",
                "this count",
                "the lines were read as they stand; see that the file is complete",
            ),
            (blockless, "undescribed target state", "has no block", "such a state is read as one without transitions"),
            (
                self.zeros,
                "`0` typed for `o` on the event",
                "read as `o`",
                "write the letter `o` for an observable event",
            ),
        ];
        for (group, noun, label, help) in groups {
            diagnostics.extend(group.finish(Code::IrregularFile, noun, label).map(|warning| warning.help(help)));
        }
        Ok(self.automaton.into())
    }
}
