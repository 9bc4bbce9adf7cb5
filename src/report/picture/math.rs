//! A line of names and punctuation as TeX's mathematics: `{q12, e[3]}` is `\{q_{12},e_{3}\}`.

use super::tex;

/// How large a subscript is, against the text that it hangs from.
const SUBSCRIPT_SIZE: f64 = 0.75;

/// A label of a transition or of a supervisor's state may start with one of these, which is no name.
const KEYWORDS: [&str; 4] = ["when ", "do ", "weight ", "blocks "];

const OPERATORS: [(&str, &str); 12] = [
    (":=", r"\mathrel{:=}"),
    ("==", "="),
    ("!=", r"\neq "),
    ("<=", r"\leq "),
    (">=", r"\geq "),
    ("<<", r"\ll "),
    (">>", r"\gg "),
    (" & ", r"\wedge "),
    (" | ", r"\vee "),
    (" * ", r"\cdot "),
    (" % ", r"\bmod "),
    (" ^ ", r"\oplus "),
];

#[derive(Default)]
struct Formula {
    tex: String,
    /// In ems.
    width: f64,
}

pub fn escape(line: &str) -> String {
    let keyword = KEYWORDS.into_iter().find(|keyword| line.starts_with(keyword)).unwrap_or_default();
    match formula(&line[keyword.len()..]).tex {
        formula if formula.is_empty() => keyword.into(),
        formula => format!("{keyword}${formula}$"),
    }
}

/// Prose, in which only the names that have a subscript become mathematics.
pub fn escape_prose(line: &str) -> String {
    let word = |word: &str| {
        let name = word.trim_matches(['(', ')', ',', ':', ';', '“', '”']);
        match (word.split_once(name), formula(name).tex) {
            (Some((before, after)), tex) if tex.contains("_{") => {
                format!("{}${tex}${}", tex::escape(before), tex::escape(after))
            }
            _ => tex::escape(word),
        }
    };
    line.split(' ').map(word).collect::<Vec<_>>().join(r"\ ")
}

pub fn text_width(line: &str) -> f64 {
    formula(line).width
}

fn formula(line: &str) -> Formula {
    let (mut formula, mut rest) = (Formula::default(), line);
    while let Some(first) = rest.chars().next() {
        if is_word_character(first) {
            rest = formula.add_name(rest);
        } else if let Some((sign, command)) = OPERATORS.into_iter().find(|(sign, _)| rest.starts_with(sign)) {
            formula.add(command, tex::text_width(sign));
            rest = &rest[sign.len()..];
        } else {
            let (own, next) = rest.split_at(first.len_utf8());
            let follows_operand =
                line[..line.len() - rest.len()].ends_with(|it| is_word_character(it) || ")]'".contains(it));
            let command = match first {
                '*' => "{}^*".into(),
                '!' if next.starts_with(is_word_character) => r"\neg ".into(),
                ':' => r"{:}\,".into(),
                '.' => "{.}".into(),
                // Mathematics ignores spaces, and would run two words together.
                ' ' if follows_operand && next.starts_with(is_word_character) => r"\;".into(),
                ' ' => String::new(),
                '(' | ')' | '[' | ']' | ',' | '+' | '-' | '/' | '=' | '<' | '>' => own.into(),
                '{' | '}' => format!(r"\{own}"),
                _ => character(first),
            };
            formula.add(&command, tex::text_width(own));
            rest = next;
        }
    }
    formula
}

impl Formula {
    fn add(&mut self, tex: &str, width: f64) {
        self.tex += tex;
        self.width += width;
    }

    /// Adds the word that the text starts with, its primes and its indices, and gives the rest of the text.
    fn add_name<'t>(&mut self, text: &'t str) -> &'t str {
        let (word, mut rest) = text.split_at(text.find(|it| !is_word_character(it)).unwrap_or(text.len()));
        let (stem, number) = split_number(word);
        let letters: String = stem.chars().map(character).collect();
        if stem.chars().count() == 1 || stem.bytes().all(|byte| byte.is_ascii_digit()) {
            self.add(&letters, tex::text_width(stem));
        } else {
            self.add(&format!(r"\mathit{{{letters}}}"), tex::text_width(stem));
        }
        let (primes, after) = rest.split_at(rest.len() - rest.trim_start_matches('\'').len());
        self.add(primes, tex::text_width(primes));
        rest = after;

        let mut indices = Vec::from_iter(number);
        while let Some((index, after)) = rest.strip_prefix('[').and_then(|inner| inner.split_once(']'))
            && !index.is_empty()
            && !index.contains('[')
        {
            indices.push(index);
            rest = after;
        }
        if !indices.is_empty() {
            let subscript = formula(&indices.join(","));
            self.add(&format!("_{{{}}}", subscript.tex), SUBSCRIPT_SIZE * subscript.width);
        }
        if let Some(after) = rest.strip_prefix('*').filter(|after| primes.is_empty() && !after.starts_with('\'')) {
            self.add("^*", if indices.is_empty() { 0.5 } else { 0.0 });
            rest = after;
        }
        rest
    }
}

/// `q12` and `q_12` are `q` with the number 12. A word that is only a number has none.
fn split_number(word: &str) -> (&str, Option<&str>) {
    let before = word.trim_end_matches(|it: char| it.is_ascii_digit());
    let stem = before.strip_suffix('_').unwrap_or(before);
    if stem.is_empty() || before.len() == word.len() { (word, None) } else { (stem, Some(&word[before.len()..])) }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// One character within mathematics.
fn character(character: char) -> String {
    match tex::symbol(character) {
        _ if character.is_ascii_alphanumeric() => character.into(),
        Some(name) => format!(r"{{\{name}}}"),
        None if character.is_alphabetic() => format!(r"\textit{{{}}}", tex::escape(&character.to_string())),
        None => format!(r"\textrm{{{}}}", tex::escape(&character.to_string())),
    }
}

#[cfg(test)]
mod tests {
    use super::escape;

    #[test]
    fn numbers_and_indices_become_subscripts() {
        assert_eq!(escape("{q12*, e[3], 7}"), r"$\{q_{12}^*,e_{3},7\}$");
        assert_eq!(escape("say[1][true]"), r"$\mathit{say}_{1,\mathit{true}}$");
        assert_eq!(escape("σ_2'"), r"${\sigma}'_{2}$");
        assert_eq!(escape("when !a[i + 1] & n <= 2"), r"when $\neg a_{i+1}\wedge n\leq 2$");
    }

    #[test]
    fn other_text_stays_text() {
        assert_eq!(escape("50%_ b"), r"$50\textrm{\%}\textrm{\_}\;b$");
        assert_eq!(escape("a[b[1]]"), "$a[b_{1}]$");
        assert_eq!(escape(""), "");
    }
}
