//! Any text as ASCII that `pdflatex` sets with its default fonts and no package.

use unicode_normalization::UnicodeNormalization;

use super::medium;

/// TeX's fonts are narrower than those of a browser.
const NARROWER: f64 = 0.9;

pub fn escape(text: &str) -> String {
    text.chars()
        .map(|character| command(character).unwrap_or_else(|| format!(r"\texttt{{{}}}", code_point(character))))
        .collect()
}

/// A character that is spelled out takes the room of its spelling.
pub fn text_width(text: &str) -> f64 {
    let width = |character: char| match command(character) {
        Some(_) => NARROWER * medium::text_width(character.encode_utf8(&mut [0; 4])),
        None => 0.53 * code_point(character).len() as f64,
    };
    text.chars().map(width).sum()
}

fn code_point(character: char) -> String {
    format!("<U+{:04X}>", character as u32)
}

fn command(character: char) -> Option<String> {
    let fixed = match character {
        '#' | '%' | '&' | '_' | '{' | '}' => return Some(format!(r"\{character}")),
        // Braces keep these from making ligatures or being read as an argument.
        '-' | '[' | ']' | '*' => return Some(format!("{{{character}}}")),
        '\\' => r"\textbackslash{}",
        '$' => r"$\mathdollar$",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '"' => r"\texttt{\char34}",
        '`' => r"\texttt{\char18}",
        '\'' => "$'$",
        ' ' => r"\ ",
        _ if character.is_ascii_graphic() => return Some(character.into()),
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'œ' => r"\oe{}",
        'Œ' => r"\OE{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        'ı' => r"\i{}",
        '“' => "{``}",
        '”' => "{''}",
        '·' => r"$\cdot$",
        '…' => r"\dots{}",
        _ => return symbol(character).map(|name| format!(r"$\{name}$")).or_else(|| accented(character)),
    };
    Some(fixed.into())
}

pub fn symbol(character: char) -> Option<&'static str> {
    const CHARACTERS: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ∅∞→←¬∧∨×≤≥≠⊥⊤";
    const NAMES: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau \
        upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega \
        emptyset infty rightarrow leftarrow neg wedge vee times leq geq neq bot top";
    CHARACTERS.chars().zip(NAMES.split(' ')).find(|&(known, _)| known == character).map(|(_, name)| name)
}

fn accented(character: char) -> Option<String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}";
    const ACCENTS: &str = "`'^~=u.\"rHvdc";
    let [letter, mark] = <[char; 2]>::try_from(std::iter::once(character).nfd().collect::<Vec<_>>()).ok()?;
    let (_, accent) =
        MARKS.chars().zip(ACCENTS.chars()).find(|&(known, _)| known == mark && letter.is_ascii_alphabetic())?;
    Some(if letter == 'i' && !"dc".contains(accent) {
        format!(r"\{accent}{{\i}}")
    } else {
        format!(r"\{accent}{{{letter}}}")
    })
}

#[cfg(test)]
mod tests {
    use super::escape;

    #[test]
    fn each_character_becomes_its_command_or_a_visible_escape() {
        assert_eq!(escape("a_1%&"), r"a\_1\%\&");
        assert_eq!(escape("üïçß"), r#"\"{u}\"{\i}\c{c}\ss{}"#);
        assert_eq!(escape("αΩ⊤"), r"$\alpha$$\Omega$$\top$");
        assert_eq!(escape("門"), r"\texttt{<U+9580>}");
    }
}
