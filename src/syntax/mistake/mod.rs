//! Works out what the author meant where the grammar failed, and says what to write instead.

mod arrow;
mod check;
mod operator;
mod pasted;

use super::grammar::Rule;
use super::{STATEMENT_KEYWORDS, Token};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::source::{SourceFile, Span};
use crate::wording::{code, listing};

pub struct Failure<'a> {
    pub file: &'a SourceFile,
    /// The statement's tokens before the place of failure.
    pub before: Vec<Token<'a>>,
    /// The first few from that place on.
    pub ahead: Vec<Token<'a>>,
    pub expected: Vec<Rule>,
}

pub enum Recovery {
    /// The statement is whole up to this offset, and the next one starts there.
    KeepUpTo(usize),
    /// Go on after the line that holds this offset.
    SkipLine(usize),
    SkipStatement,
    /// Go on after the next `;`, past any braces.
    SkipBraces,
    SkipFile,
}

impl Failure<'_> {
    pub const LOOKAHEAD: usize = 8;

    pub fn explain(&self) -> (Diagnostic, Recovery) {
        self.unreadable_token().or_else(|| self.set_braces()).or_else(|| self.missing_semicolon()).unwrap_or_else(
            || {
                let specific = self.pasted_character().or_else(|| self.bad_operator());
                let specific = specific.or_else(|| self.bad_check()).or_else(|| self.bad_arrow());
                let diagnostic = specific.or_else(|| self.unknown_statement()).unwrap_or_else(|| self.unexpected());
                let may_be_block = self.starts_block() || diagnostic.code == Code::UnknownStatement;
                let has_brace = self.ahead.iter().any(|token| token.kind == Rule::open_brace);
                (diagnostic, if has_brace && !may_be_block { Recovery::SkipBraces } else { Recovery::SkipStatement })
            },
        )
    }

    fn found(&self) -> Option<&Token<'_>> {
        self.ahead.first()
    }

    fn found_is(&self, kind: Rule) -> bool {
        self.found().is_some_and(|token| token.kind == kind)
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn all(&self) -> impl Iterator<Item = &Token<'_>> {
        self.before.iter().chain(&self.ahead)
    }

    fn starts_with(&self, keyword: &str) -> bool {
        self.all().next().is_some_and(|first| first.is_word(keyword))
    }

    fn starts_block(&self) -> bool {
        ["automaton", "monitor", "for", "if", "else"].iter().any(|keyword| self.starts_with(keyword))
    }

    /// The token at fault, or the end of the line if the statement stops short there.
    fn place(&self) -> Span {
        match (self.before.last(), self.found()) {
            (Some(last), found) if found.is_none_or(|found| found.newlines > 0) => last.span.after(),
            _ => self.ahead[0].span,
        }
    }

    fn unreadable_token(&self) -> Option<(Diagnostic, Recovery)> {
        let token = self.found()?;
        let opening = |length| self.file.span(token.span.start()..token.span.start() + length);
        let skip_line = Recovery::SkipLine(token.span.start());
        let is_alone = self.before.is_empty();
        match token.kind {
            Rule::open_comment => {
                let error = Diagnostic::new(Code::Unclosed, opening(2), "this comment is never closed");
                Some((error.label("it runs to the end of the file").help("end it with `*/`"), Recovery::SkipFile))
            }
            Rule::open_string => {
                let error = Diagnostic::new(Code::Unclosed, token.span, "this quoted name is never closed");
                Some((error.help("end it with `\"` on the same line"), skip_line))
            }
            Rule::stray | Rule::percent
                if token.text == "#" && (is_alone || self.is_spaced(token)) || token.text == "%" && is_alone =>
            {
                let message = format!("{} does not start a comment here", code(token.text));
                let error = Diagnostic::new(Code::StrayCharacter, token.span, message);
                Some((error.help("write `//` before a comment").fix(token.span, "//"), skip_line))
            }
            _ => None,
        }
    }

    /// Papers write `{a, b}`, and that brace must not be taken for a block's.
    fn set_braces(&self) -> Option<(Diagnostic, Recovery)> {
        let (brace, last) = (self.found().filter(|token| token.kind == Rule::open_brace)?, self.before.last()?);
        let follows_keyword = self.before.len() == 1 && last.is_statement_keyword() || last.is_word("sees");
        let opens_list = !self.starts_block() && (follows_keyword || !last.is_name() && last.kind != Rule::close);
        let error = Diagnostic::new(Code::Syntax, brace.span, "a list has no braces around it")
            .help("write it as in `states a, b, c;`");
        opens_list.then_some((error, Recovery::SkipBraces))
    }

    fn is_spaced(&self, token: &Token) -> bool {
        self.file.text[..token.span.start()].ends_with(char::is_whitespace)
    }

    fn missing_semicolon(&self) -> Option<(Diagnostic, Recovery)> {
        let starts_line = |token: &Token| token.newlines > 0;
        let last = match self.before.as_slice() {
            // After a trailing comma, the next statement's first word was taken for a name.
            [.., comma, word] if comma.kind == Rule::comma && starts_line(word) && word.is_statement_keyword() => {
                self.found().filter(|found| found.is_name() && !starts_line(found)).and(Some(comma))?
            }
            [.., last] if self.expects(Rule::semicolon) => {
                let ends_here = self.found().is_none_or(|found| {
                    found.kind == Rule::block_end
                        || self.starts_statement() && (starts_line(found) || found.is_statement_keyword())
                });
                ends_here.then_some(last)?
            }
            _ => return None,
        };
        let error = Diagnostic::new(Code::MissingSemicolon, last.span.after(), "this statement lacks its `;`")
            .label("`;` belongs here")
            .help(format!("write `;` after {}", code(self.word_ending_in(last))))
            .fix(last.span.after(), ";");
        Some((error, Recovery::KeepUpTo(last.span.end())))
    }

    /// The token, or the whole of `current-state` for its last part.
    fn word_ending_in(&self, last: &Token) -> &str {
        let start = match self.before[..] {
            [.., first, dash, _] if dash.kind == Rule::dash && self.starts_with("check") => first.span.start(),
            _ => last.span.start(),
        };
        &self.file.text[start..last.span.end()]
    }

    /// Whether the text ahead is a new statement, not the rest of a list that lacks a comma.
    fn starts_statement(&self) -> bool {
        let continues_list = |kind| matches!(kind, Rule::comma | Rule::dots | Rule::semicolon);
        let has_arrow = self.ahead.iter().any(|token| token.kind == Rule::dash);
        self.ahead[0].is_name() && (has_arrow || !self.ahead.get(1).is_some_and(|next| continues_list(next.kind)))
    }

    fn unknown_statement(&self) -> Option<Diagnostic> {
        let [first] = self.before.as_slice() else { return None };
        if first.is_statement_keyword() || self.ahead.iter().any(|token| token.kind == Rule::arrow) {
            return None;
        }
        let error =
            Diagnostic::new(Code::UnknownStatement, first.span, format!("unknown statement {}", code(first.text)));
        let synonym = match first.text.to_lowercase().as_str() {
            "alphabet" | "actions" => Some("events"),
            "init" | "start" => Some("initial"),
            "hidden" | "silent" => Some("unobservable"),
            "include" | "use" => Some("import"),
            "verify" | "assert" => Some("check"),
            "observer" | "attacker" => Some("intruder"),
            _ => None,
        };
        Some(match synonym.or_else(|| closest(first.text, STATEMENT_KEYWORDS)) {
            Some(keyword) => error.suggest(keyword),
            None => error.help(format!(
                "a statement is a transition, `source -event-> target;`, or starts with one of: {}",
                STATEMENT_KEYWORDS.join(", ")
            )),
        })
    }

    fn unexpected(&self) -> Diagnostic {
        let mut wanted: Vec<&str> = self.expected.iter().filter_map(|&rule| describe(rule)).collect();
        wanted.dedup();
        if self.before.is_empty() || wanted.is_empty() {
            wanted = vec!["a statement"];
        } else if wanted.contains(&"an expression") {
            wanted = vec!["an expression"];
        } else if wanted.contains(&"an operator") {
            wanted.retain(|&wanted| wanted != "`(`");
        } else if self.before.len() == 1 && self.before[0].is_statement_keyword() {
            wanted = vec![if self.starts_with("import") { "a path in double quotes" } else { "a name" }];
        }
        let found = self.found().map_or("the end of the file".into(), |token| code(token.text));
        let message = format!("expected {}, found {found}", listing(wanted.into_iter().map(String::from), "or"));
        let error = Diagnostic::new(Code::Syntax, self.place(), message);
        let keyword = self.all().next().map(|first| first.text.to_lowercase());
        error.help(match keyword.as_deref() {
            Some("const") => "write `const N = 5;`",
            Some("let") => "write `let full = n == N;` or `let left(i) = (i + 1) % N;`",
            Some("type") => "write `type Seat = 0..N - 1;` or `type Colour = red, green;`",
            Some("var") => "write `var n: 0..9 = 0;`, or `var key[0..7]: bool;` to start at any value",
            Some("initially") => "write `initially x != y;`",
            Some("on") => "write `on tick when t > 0 do t := t - 1;`",
            Some("for") => "write `for i in 0..N - 1 { … }`",
            Some("if" | "else") => "write `if C { … } else { … }`",
            _ if self.before.iter().any(|token| token.is_word("when") || token.is_word("do")) => {
                "a transition reads `source -event-> target when n < 9 do n := n + 1;`"
            }
            _ if self.found().is_some_and(Token::is_name) && self.expects(Rule::comma) && self.before.len() > 1 => {
                "separate names with commas, and put a name that has spaces in double quotes"
            }
            Some("secret") => "write `secret a, b;`, `secret name = a, b;` or `secret A.busy & !B.busy;`",
            Some("intruder") => "write `intruder name sees a, (b, c) as both;`",
            Some("automaton" | "monitor") => {
                "write `automaton Name { … }`, `automaton Name(a, b) { … }` or `automaton A = Name(a, b);`"
            }
            Some("check") => check::SHAPE,
            Some("import") => "write `import \"plant.des\";`",
            Some(keyword) if STATEMENT_KEYWORDS.contains(&keyword) => {
                "a list reads `a, b, q1..q9`, with no brackets around it"
            }
            _ => "a transition reads `source -event-> target;`",
        })
    }
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::name | Rule::indexed | Rule::list | Rule::sight | Rule::binder => "a name",
        Rule::expression | Rule::alternatives | Rule::negative => "an expression",
        Rule::update | Rule::reference => "a variable",
        Rule::plus => "an operator",
        Rule::colon => "`:`",
        Rule::assign => "`:=`",
        Rule::close_bracket => "`]`",
        Rule::kw_in => "`in`",
        Rule::kw_then => "`then`",
        Rule::kw_else => "`else`",
        Rule::semicolon => "`;`",
        Rule::comma => "`,`",
        Rule::equals => "`=`",
        Rule::dash => "an arrow",
        Rule::open => "`(`",
        Rule::close => "`)`",
        Rule::open_brace => "`{`",
        Rule::kw_sees => "`sees`",
        Rule::kw_as => "`as`",
        _ => return None,
    })
}
