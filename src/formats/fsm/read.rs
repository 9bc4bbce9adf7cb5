//! Builds the automaton of an `.fsm` file.

use super::blocks::{Block, find_blocks, starts_automaton};
use super::dialect::{self, Dialect, Evidence};
use super::lines::{Line, lines, probability};
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::{Expense, Setting};
use crate::model::{EventId, StateId, Transition};
use crate::source::{SourceFile, Span};

/// How far from 1 the sum of probabilities may be, since people write a third as 0.33.
const ROUNDING: f64 = 0.011;

pub fn read(setting: &mut Setting) -> Result<Foreign> {
    let (file, expense, diagnostics) = (setting.file, setting.expense, &mut setting.warnings);
    let first = lines(&file.text).next().unwrap_or(Line { text: &file.text[..0], follows_blank: false });
    let header_span = file.span_of(first.text);
    let Some(header) = first.as_header() else {
        let help = "write the number of states alone on the first line; VEiP adds the number of initial states";
        return Err(malformed(header_span, "an `.fsm` file starts with its number of states", help));
    };
    let blocks = find_blocks(file, header, expense)?;
    if blocks.is_empty() {
        let message = "this file has no states, and so no initial state";
        return Err(malformed(header_span, message, "it needs at least one state's line"));
    }
    let mut reader = FsmReader {
        file,
        expense,
        automaton: ForeignAutomaton::default(),
        evidence: Evidence::default(),
        wrong_counts: Group::default(),
        zeros: Group::default(),
        odd_chances: Group::default(),
    };
    reader.read_body(&blocks)?;
    if header.states != blocks.len() {
        let found = count(blocks.len(), "state");
        reader.wrong_counts.add(header_span, || format!("the file has {found}, not {}", header.states));
    }
    let (dialect, doubt) = dialect::choose(file, header, header_span, &blocks, &reader.evidence);
    reader.interpret_columns(dialect, &blocks, header_span)?;
    diagnostics.extend(doubt);
    Ok(reader.finish(blocks.len(), diagnostics))
}

struct FsmReader<'a> {
    file: &'a SourceFile,
    expense: Expense<'a>,
    automaton: ForeignAutomaton,
    evidence: Evidence,
    wrong_counts: Group,
    zeros: Group,
    odd_chances: Group,
}

impl FsmReader<'_> {
    fn read_body(&mut self, blocks: &[Block]) -> Result<()> {
        // States come first, so that they are numbered in the order of their blocks.
        for block in blocks {
            self.expense.add(4)?;
            self.automaton.new_state(block.state.name, self.file.span_of(block.state.name))?;
        }
        let mut lines = lines(&self.file.text).skip(1).peekable();
        for (position, &Block { state, transitions }) in blocks.iter().enumerate() {
            if transitions != state.transitions {
                self.wrong_counts.add(self.file.span_of(state.transitions_text), || {
                    format!("{} has {}, not {}", code(state.name), count(transitions, "transition"), state.transitions)
                });
            }
            let before = self.automaton.weighted.len();
            for line in lines.by_ref().take(transitions + 1).skip(1) {
                self.read_transition(StateId::new(position), &line)?;
            }
            let chances = &self.automaton.weighted[before..];
            let (total, span) =
                (chances.iter().map(|&(_, chance, _)| chance).sum::<f64>(), self.file.span_of(state.name));
            if !chances.is_empty() && chances.len() < transitions {
                self.odd_chances
                    .add(span, || format!("only some transitions from {} have a probability", code(state.name)));
            } else if !chances.is_empty() && (total - 1.0).abs() > ROUNDING {
                self.odd_chances
                    .add(span, || format!("the probabilities from {} add up to {}", code(state.name), total as f32));
            }
        }
        self.evidence.has_events_section = lines.next().is_some();
        while let Some(line) = lines.next() {
            if starts_automaton(&line, lines.peek()) {
                let span = self.file.span_of(line.text);
                return Err(malformed(span, "a second automaton starts here", "put each in a file of its own"));
            }
            let fields = line.fields();
            self.read_event(fields[0], &fields[1..])?;
        }
        self.evidence.events = self.automaton.events.len();
        Ok(())
    }

    fn read_transition(&mut self, source: StateId, line: &Line) -> Result<()> {
        let [name, target, ref flags @ ..] = line.fields()[..] else {
            let help = "a transition's line reads `event target [c|uc] [o|uo]`";
            return Err(malformed(self.file.span_of(line.text), "this transition has no target", help));
        };
        let (event, chance) = self.read_event(name, flags)?;
        let target = self.automaton.state(target, self.file.span_of(target));
        let (transition, span) = (Transition { source, event, target }, self.file.span_of(name));
        match chance {
            Some(chance) => self.automaton.weighted.push((transition, chance, span)),
            None => self.automaton.transitions.push((transition, span)),
        }
        Ok(())
    }

    /// Flags are known by their values, since the tools disagree on their order. One may be a probability.
    fn read_event(&mut self, name: &str, flags: &[&str]) -> Result<(EventId, Option<f64>)> {
        self.expense.add(2)?;
        let id = self.automaton.event(name, self.file.span_of(name));
        let event = &mut self.automaton.events[id.index()];
        let (mut has_visibility, mut chance) = (false, None);
        for flag in flags.iter().flat_map(|field| field.split_whitespace()) {
            let span = self.file.span_of(flag);
            let is = |word: &str| flag.eq_ignore_ascii_case(word);
            if is("uo") {
                event.hidden.get_or_insert(span);
                has_visibility = true;
            } else if is("o") || flag == "0" && !has_visibility {
                if flag == "0" {
                    self.zeros.add(span, || code(name));
                }
                event.seen.get_or_insert(span);
                has_visibility = true;
            } else if is("c") || is("uc") {
                event.controllable = Some(is("c"));
                self.evidence.has_control_column = true;
            } else if let Some(number) = probability(flag).filter(|_| chance.is_none()) {
                chance = Some(number);
                self.evidence.has_probabilities = true;
            } else {
                let help = "after the target come `c` or `uc`, `o` or `uo`, and a probability; where names hold \
                            spaces, part the fields with tabs";
                return Err(malformed(span, format!("unknown flag {}", code(flag)), help));
            }
        }
        Ok((id, chance))
    }

    fn interpret_columns(&mut self, dialect: Dialect, blocks: &[Block], header: Span) -> Result<()> {
        if let Dialect::Veip { initial } = dialect
            && initial > blocks.len()
        {
            let (announced, found) = (count(initial, "initial state"), count(blocks.len(), "state"));
            let message = format!("the header announces {announced}, but the file has {found}");
            return Err(malformed(header, message, "the second number says how many of the first states are initial"));
        }
        self.automaton.lacks_marking = dialect != Dialect::Umdes;
        for (position, (state, block)) in self.automaton.states.iter_mut().zip(blocks).enumerate() {
            let is_initial = match dialect {
                Dialect::Umdes => position == 0,
                Dialect::Veip { initial } => position < initial,
                Dialect::Probabilistic => block.state.fourth.is_some_and(|probability| probability > 0.0),
            };
            state.initial = is_initial.then_some(state.span);
            state.prior = block.state.fourth.filter(|_| is_initial && dialect == Dialect::Probabilistic);
            if dialect == Dialect::Umdes {
                state.is_marked = block.state.is_one;
            } else {
                state.is_secret = !block.state.is_one;
            }
        }
        Ok(())
    }

    fn finish(self, blocks: usize, diagnostics: &mut Vec<Diagnostic>) -> Foreign {
        let mut blockless = Group::default();
        for (name, state) in self.automaton.state_names.strings().zip(&self.automaton.states).skip(blocks) {
            blockless.add(state.span, || code(name));
        }
        let mut warn = |group: Group, noun, label, help: &str| {
            diagnostics.extend(group.finish(Code::IrregularFile, noun, label).map(|warning| warning.help(help)));
        };
        let help = "the lines were read as they stand; see that the file is complete";
        warn(self.wrong_counts, "wrong count", "this count", help);
        warn(blockless, "undescribed target state", "has no block", "such a state is read as one without transitions");
        let help = "write the letter `o` for an observable event";
        warn(self.zeros, "`0` typed for `o` on the event", "read as `o`", help);
        let help =
            "`leakage` takes them as weights: each counts by its share of the state's sum, and a missing one as 1";
        warn(self.odd_chances, "irregular distribution", "this state", help);
        self.automaton.into()
    }
}
