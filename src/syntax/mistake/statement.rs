//! Mistakes that any statement can have, and the message for when nothing more is known.

use super::failure::{Failure, Recovery};
use super::{declaration, transition};
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::syntax::grammar::Rule;
use crate::syntax::token::{STATEMENT_KEYWORDS, Token};

impl Failure<'_> {
    pub(super) fn unreadable_token(&self) -> Option<(Diagnostic, Recovery)> {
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
    pub(super) fn set_braces(&self) -> Option<(Diagnostic, Recovery)> {
        let (brace, last) = (self.found().filter(|token| token.kind == Rule::open_brace)?, self.before.last()?);
        let follows_keyword = self.before.len() == 1 && last.is_statement_keyword() || last.is_word("sees");
        let opens_list = !self.starts_block() && (follows_keyword || !last.is_name() && last.kind != Rule::close);
        let error = Diagnostic::new(Code::Syntax, brace.span, "a list has no braces around it")
            .help("write it as in `states a, b, c;`");
        opens_list.then_some((error, Recovery::SkipPast(Rule::semicolon)))
    }

    pub(super) fn missing_semicolon(&self) -> Option<(Diagnostic, Recovery)> {
        let starts_line = |token: &Token| token.newlines > 0;
        let last = match self.before.as_slice() {
            // Where one more name could stand, the next statement's first word was taken for it.
            [.., last, word]
                if (last.kind == Rule::comma || last.is_word("nonblocking"))
                    && starts_line(word)
                    && word.is_statement_keyword() =>
            {
                self.found().filter(|found| found.is_name() && !starts_line(found)).and(Some(last))?
            }
            [.., last] if self.expects(Rule::semicolon) => {
                let ends_here = self.found().is_none_or(|found| {
                    found.kind == Rule::block_end
                        || self.starts_statement()
                            && (starts_line(found) || found.is_statement_keyword() && !self.is_conditional())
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

    /// Whether an `if` is ahead that opens no block, and so was meant as a part of this statement.
    fn is_conditional(&self) -> bool {
        self.ahead[0].is_word("if")
            && self.ahead.iter().all(|token| !matches!(token.kind, Rule::open_brace | Rule::arrow))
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

    pub(super) fn unknown_statement(&self) -> Option<Diagnostic> {
        let [first] = self.before.as_slice() else { return None };
        if first.is_statement_keyword() || self.ahead.iter().any(|token| token.kind == Rule::arrow) {
            return None;
        }
        let error =
            Diagnostic::new(Code::UnknownStatement, first.span, format!("unknown statement {}", code(first.text)));
        if let Some(help) = self.foreign_statement() {
            return Some(error.help(help));
        }
        let synonym = match first.text.to_lowercase().as_str() {
            "alphabet" | "actions" => Some("events"),
            "init" | "start" => Some("initial"),
            "hidden" | "silent" => Some("unobservable"),
            "include" | "use" => Some("import"),
            "verify" | "assert" => Some("check"),
            "attacker" => Some("intruder"),
            "final" | "accepting" => Some("marked"),
            _ => None,
        };
        Some(match synonym.or_else(|| closest(first.text, STATEMENT_KEYWORDS)) {
            Some(keyword) => error.suggest(keyword),
            None if self.found_is(Rule::colon) => error.help(declaration::VARIABLE),
            None if self.found_is(Rule::equals) => {
                error.help("write `const N = 5;` for a constant, or `var n: 0..9 = 5;` for a variable")
            }
            None => error.help(format!(
                "a statement is a transition, `source -event-> target;`, or starts with one of: {}",
                STATEMENT_KEYWORDS.join(", ")
            )),
        })
    }

    pub(super) fn unexpected(&self) -> Diagnostic {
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
        if self.starts_with("check") {
            return error.help(self.check_shape());
        }
        if let Some(help) = self.clause_help() {
            return error.help(help);
        }
        let keyword = self.all().next().map(|first| first.text.to_lowercase());
        error.help(match keyword.as_deref() {
            Some("const") => declaration::CONSTANT,
            Some("let") => declaration::FUNCTION,
            Some("type") => declaration::TYPE,
            Some("var") => declaration::VARIABLE,
            Some("for") => declaration::LOOP,
            Some("if" | "else") => declaration::BRANCH,
            Some("initially") => "write `initially x != y;`",
            Some("on") => transition::ON_SHAPE,
            Some("secret") if self.before.iter().any(|token| token.is_word("value")) => {
                "write `secret [NAME =] value of EXPRESSION [among K] [when CONDITION];`"
            }
            Some("prior") => "write one whole number for each initial state, as in `prior if key == 0 then 3 else 1;`",
            Some("marked") => "write `marked idle, done;` or `marked A.idle & n == 0;`",
            _ if self.before.iter().any(|token| token.starts_clause()) => transition::SHAPE,
            _ if self.found().is_some_and(Token::is_name) && self.expects(Rule::comma) && self.before.len() > 1 => {
                "separate names with commas, and put a name that has spaces in double quotes"
            }
            Some("secret") => "write `secret a, b;`, `secret name = a, b;` or `secret A.busy & !B.busy;`",
            Some("intruder" | "observer") => "write `intruder name sees a, (b, c) as both;`",
            Some("automaton" | "monitor") => {
                "write `automaton Name { … }`, `automaton Name(a, b) { … }` or `automaton A = Name(a, b);`"
            }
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
