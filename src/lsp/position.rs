//! Between byte offsets and the protocol's positions, whose columns count what the client chose.

use lsp_types::{Position, PositionEncodingKind, Range};

use crate::api::editor::{SourceFile, Span};

#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    /// The client's first choice.
    pub fn first_known(offered: &[PositionEncodingKind]) -> Self {
        let known = |kind| [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|known| known.kind() == kind);
        offered.iter().cloned().find_map(known).unwrap_or(Self::Utf16)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }

    pub fn position(self, file: &SourceFile, offset: usize) -> Position {
        let offset = file.text.floor_char_boundary(offset);
        let line = file.line_index(offset);
        let before = &file.text[file.line_range(line).unwrap_or_default().start..offset];
        let character = if before.is_ascii() {
            before.len() as u32
        } else {
            before.chars().map(|character| self.width(character)).sum()
        };
        Position { line: line as u32, character }
    }

    pub fn range(self, file: &SourceFile, span: Span) -> Range {
        Range { start: self.position(file, span.start()), end: self.position(file, span.end()) }
    }

    /// A position past the end of its line, or of the file, means that end.
    pub fn offset(self, file: &SourceFile, position: Position) -> usize {
        let Some(line) = file.line_range(position.line as usize) else { return file.text.len() };
        let mut column = 0;
        for (offset, character) in file.text[line.clone()].char_indices() {
            column += self.width(character);
            if column > position.character {
                return line.start + offset;
            }
        }
        line.end
    }
}
