//! Reads a long run of single transitions on several threads. Reading is half the time of a quick check.
//!
//! The text is cut after a `;`, and each thread reads one piece as far as it holds only transitions
//! between names that are known. A cut may lie in a comment or a string. So a piece counts only if
//! the one before it was read to its very end, which shows that a statement starts there.

use std::mem::take;
use std::ops::Range;

use super::draft::Draft;
use super::table::Table;
use crate::base::threads::{join, scope, spawn_scoped};
use crate::model::{EventId, StateId, Transition};
use crate::source::{SourceFile, Span};
use crate::syntax::plain_transition;

/// Reading less takes no longer than starting a thread.
const LEAST_PIECE: usize = 64 << 10;
/// This bounds the memory, and the work that is lost where a piece does not count.
const LARGEST_PIECE: usize = 2 << 20;

/// What one thread has read, after whatever it was given to add to.
#[derive(Default)]
struct Piece {
    transitions: Vec<Transition>,
    /// For each transition, where its event is written.
    written: Vec<Span>,
}

/// Adds transitions to the draft, from a statement's start, and gives the offset after the last. It adds none if
/// too little text is left.
pub fn read(file: &SourceFile, start: usize, draft: &mut Draft, threads: usize) -> usize {
    let ranges = cut(file.text.as_bytes(), start, threads);
    let [first, others @ .., last] = &ranges[..] else { return start };
    let mut whole = Piece { transitions: take(&mut draft.transitions), written: take(&mut draft.written) };
    whole.expect(last.end - start);
    let names = (&draft.states, &draft.events);
    let end = scope(|scope| {
        let mut helpers = Vec::new();
        for range in others.iter().chain([last]) {
            let helper = spawn_scoped(scope, move || {
                let mut piece = Piece::default();
                piece.expect(range.len());
                (piece.read(file, range, names), piece)
            });
            helpers.extend(helper.map(|helper| (range.start, helper)));
        }
        let mut end = whole.read(file, first, names);
        for (start, helper) in helpers {
            if start == end {
                let (piece_end, piece) = join(helper);
                whole.transitions.extend(piece.transitions);
                whole.written.extend(piece.written);
                end = piece_end;
            }
        }
        end
    });
    (draft.transitions, draft.written) = (whole.transitions, whole.written);
    end
}

impl Piece {
    fn expect(&mut self, bytes: usize) {
        /// As in `q123 -e1-> q456;`.
        const BYTES_OF_A_LINE: usize = 17;
        self.transitions.reserve(bytes / BYTES_OF_A_LINE);
        self.written.reserve(bytes / BYTES_OF_A_LINE);
    }

    /// Gives the offset after the last transition.
    fn read(
        &mut self,
        file: &SourceFile,
        range: &Range<usize>,
        (states, events): (&Table<StateId>, &Table<EventId>),
    ) -> usize {
        let (text, mut offset) = (&file.text[..], range.start);
        while offset < range.end
            && let Some(([source, event, target], end)) = plain_transition(file, offset)
            && let Some(source) = states.settled(source, text)
            && let Some(target) = states.settled(target, text)
            && let Some(id) = events.settled(event, text)
        {
            self.transitions.push(Transition { source, event: id, target });
            self.written.push(event.span);
            offset = end;
        }
        offset
    }
}

fn cut(text: &[u8], mut start: usize, threads: usize) -> Vec<Range<usize>> {
    let count = threads.min((text.len() - start) / LEAST_PIECE);
    if count < 2 {
        return Vec::new();
    }
    // The first piece is longer, since the other threads have to start.
    let lead = LEAST_PIECE / 2;
    let (length, mut ranges) = (LARGEST_PIECE.min((text.len() - start - lead).div_ceil(count)), Vec::new());
    while ranges.len() < count && start < text.len() {
        let least_end = text.len().min(start + length + if ranges.is_empty() { lead } else { 0 });
        let end = memchr::memchr(b';', &text[least_end..]).map_or(text.len(), |position| least_end + position + 1);
        ranges.push(start..end);
        start = end;
    }
    ranges
}
