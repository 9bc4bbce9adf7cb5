//! Colour and width of output meant for a terminal.

use owo_colors::OwoColorize;
use textwrap::core::Word;

use crate::diagnostic::Severity;

#[derive(Clone, Copy)]
pub struct Style {
    pub has_colour: bool,
    pub width: usize,
}

#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Severity(Severity),
    Aside,
    Strong,
    Faint,
}

impl Style {
    pub fn of(self, tone: Tone) -> owo_colors::Style {
        let plain = owo_colors::Style::new();
        match tone {
            _ if !self.has_colour => plain,
            Tone::Good => plain.green().bold(),
            Tone::Severity(Severity::Error) => plain.red().bold(),
            Tone::Severity(Severity::Warning) => plain.yellow().bold(),
            Tone::Severity(Severity::Note) => plain.magenta().bold(),
            Tone::Aside => plain.cyan(),
            Tone::Strong => plain.bold(),
            Tone::Faint => plain.dimmed(),
        }
    }

    pub fn paint(self, tone: Tone, text: &str) -> String {
        text.style(self.of(tone)).to_string()
    }
}

/// Breaks lines at spaces only, since names and arrows hold hyphens.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width.max(1))
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .word_separator(textwrap::WordSeparator::Custom(words))
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit)
        .break_words(false);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// Each word with the spaces after it. `n = 3` is one word.
fn words(line: &str) -> Box<dyn Iterator<Item = Word<'_>> + '_> {
    let (mut words, mut start) = (Vec::new(), 0);
    for end in line.match_indices(' ').map(|(space, _)| space + 1) {
        let (before, after) = line.split_at(end);
        if !(after.is_empty() || after.starts_with(' ') || after.starts_with("= ") || before.ends_with(" = ")) {
            words.push(Word::from(&line[start..end]));
            start = end;
        }
    }
    words.push(Word::from(&line[start..]));
    Box::new(words.into_iter())
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_equation_stays_on_one_line() {
        assert_eq!(super::wrap("so that pin = 7 -go-> here", 13), ["so that", "pin = 7 -go->", "here"]);
    }
}
