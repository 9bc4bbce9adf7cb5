//! Source lines with their labels, drawn by miette.
//!
//! miette neither clips long lines nor defuses control characters, and it rescans whatever source
//! it is given. So it is given only excerpts: the lines it needs, clipped and made safe.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceSpan, SpanContents,
};
use unicode_width::UnicodeWidthStr;

use super::style::{Style, Tone, wrap};
use crate::base::wording::{is_control, printable};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Position, SourceFile, Sources, Span};

/// Labels with no more lines than this between them share a frame.
const BRIDGED_LINES: usize = 2;
/// The characters kept before a label when a line is clipped.
const LEAD: usize = 24;
/// A line is also clipped if less than this would be left to the right of a label's start.
const ROOM_FOR_LABEL: usize = 20;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let mut labels: Vec<(Span, String)> = Vec::new();
    for label in [&diagnostic.primary].into_iter().chain(&diagnostic.secondary) {
        match labels.iter_mut().find(|(span, _)| *span == label.span) {
            Some((_, text)) => *text = format!("{text}\n{}", printable(&label.text)).trim().into(),
            None => labels.push((label.span, printable(&label.text).into())),
        }
    }
    // The primary label's file comes first.
    labels.sort_by_key(|&(span, _)| (span.file != diagnostic.primary.span.file, span));

    let mut excerpts = Excerpts::default();
    let mut theme = if style.has_colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    (theme.styles.highlights, theme.styles.link) = (Vec::new(), style.of(Tone::Aside));
    // The gutter is as wide as the greatest line number.
    let last_line = labels.iter().map(|&(span, _)| sources.position(span).line).max().unwrap_or(1);
    let room = style.width.saturating_sub(last_line.ilog10() as usize + 5);
    for (span, text) in labels {
        let is_primary = span == diagnostic.primary.span;
        excerpts.add(sources.file(span.file), span, &text, is_primary, room);
        theme.styles.highlights.push(style.of(if is_primary {
            Tone::Severity(diagnostic.code.severity())
        } else {
            Tone::Aside
        }));
    }
    let mut drawn = String::new();
    let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(1).without_syntax_highlighting();
    handler.render_report(&mut drawn, &excerpts).expect("writing to a string cannot fail");
    // The message is ours to print, so whatever precedes the first frame goes.
    drawn.lines().skip_while(|line| !line.contains('╭')).map(|line| format!("{}\n", line.trim_end())).collect()
}

#[derive(Debug, Default, thiserror::Error)]
#[error("")]
struct Excerpts {
    text: String,
    frames: Vec<Frame>,
    labels: Vec<(LabeledSpan, Position)>,
    /// The part of the source that the last line of `text` shows, and where in `text` that begins.
    window: (std::ops::Range<usize>, usize),
}

#[derive(Debug)]
struct Frame {
    file: FileId,
    name: String,
    start: usize,
    lines: std::ops::RangeInclusive<usize>,
}

impl Excerpts {
    fn add(&mut self, file: &SourceFile, span: Span, label: &str, is_primary: bool, room: usize) {
        let line = file.line_index(span.start());
        let last = self.frames.last().filter(|frame| frame.file == file.id).map(|frame| *frame.lines.end());
        let is_shown = last == Some(line)
            && self.window.0.contains(&span.start().saturating_sub(1).max(self.window.0.start))
            && file.text[self.window.0.start..span.start()].chars().count() + ROOM_FOR_LABEL <= room;
        if !is_shown {
            match last.filter(|&last| last < line && line - last <= BRIDGED_LINES + 1) {
                Some(last) => {
                    for between in last + 1..line {
                        self.push_line(file, between, None, room);
                    }
                }
                None => self.frames.push(Frame {
                    file: file.id,
                    name: printable(&file.name()).into(),
                    start: self.text.len(),
                    lines: line..=line,
                }),
            }
            self.push_line(file, line, Some(span.start()), room);
        }
        let (window, shown_at) = &self.window;
        let offset = |source: usize| shown_at + safe(&file.text[window.start..source.min(window.end)]).len();
        let (start, end) = (offset(span.start()), offset(span.end()));
        let line_start = self.text[..start].rfind('\n').map_or(0, |end| end + 1);
        let indent = self.text[line_start..start].width() + self.text[start..end].width() / 2 + 4;
        let label =
            (!label.is_empty()).then(|| wrap(label, room.saturating_sub(indent).max(ROOM_FOR_LABEL / 2)).join("\n"));
        let labeled = if is_primary { LabeledSpan::new_primary_with_span } else { LabeledSpan::new_with_span };
        self.labels.push((labeled(label, start..end), file.position(span.start())));
    }

    /// Adds a line, or as much of it around the focus as there is room for.
    fn push_line(&mut self, file: &SourceFile, line: usize, focus: Option<usize>, room: usize) {
        let range = file.line_range(line).unwrap_or_default();
        let advance = |from: usize, characters: usize| {
            file.text[from..range.end].char_indices().nth(characters).map_or(range.end, |(offset, _)| from + offset)
        };
        let fits = |start: usize| advance(start, room - usize::from(start > range.start)) == range.end;
        let last_column = if fits(range.start) { room - ROOM_FOR_LABEL } else { room / 2 };
        let start = match focus.filter(|&focus| focus > advance(range.start, last_column)) {
            Some(focus) => file.text[..focus]
                .char_indices()
                .rev()
                .nth(LEAD.min(room / 3))
                .map_or(range.start, |(offset, _)| offset),
            None => range.start,
        };
        let end = if fits(start) { range.end } else { advance(start, room - 2) };
        self.text += if start > range.start { "…" } else { "" };
        self.window = (start..end, self.text.len());
        self.text += &safe(&file.text[start..end]);
        // The space gives a label at the very end of the line something to point at.
        self.text += if end < range.end { "…\n" } else { " \n" };
        if let Some(frame) = self.frames.last_mut() {
            frame.lines = *frame.lines.start()..=line;
        }
    }
}

fn safe(text: &str) -> String {
    let defuse = |character| match character {
        '\t' => ' ',
        _ if is_control(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(defuse).collect()
}

impl miette::Diagnostic for Excerpts {
    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().map(|(label, _)| label.clone())))
    }
}

impl miette::SourceCode for Excerpts {
    /// With context, the span's whole frame; without, its true place for the frame's heading.
    /// Refusing a span across two frames keeps miette from merging them.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        context: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let index = self.frames.partition_point(|frame| frame.start <= span.offset()) - 1;
        let frame = &self.frames[index];
        let range = frame.start..self.frames.get(index + 1).map_or(self.text.len(), |next| next.start);
        if span.offset() + span.len() >= range.end {
            return Err(MietteError::OutOfBounds);
        }
        let label = self.labels.iter().find(|(label, _)| context == 0 && label.inner() == span);
        let (line, column) =
            label.map_or((*frame.lines.start(), 0), |(_, position)| (position.line - 1, position.column - 1));
        let (data, lines) = (self.text[range.clone()].as_bytes(), frame.lines.clone().count());
        Ok(Box::new(MietteSpanContents::new_named(frame.name.clone(), data, range.into(), line, column, lines)))
    }
}
