//! Declarations, loops and branches as other languages write them.

use super::failure::{Failure, Recovery};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::grammar::Rule;

pub const VARIABLE: &str = "write `var n: 0..9 = 0;`, or `var key[0..7]: bool;` to start at any value";
pub const CONSTANT: &str = "write `const N = 5;`";
pub const FUNCTION: &str = "write `let full = n == N;` or `let left(i) = (i + 1) % N;`";
pub const TYPE: &str = "write `type Seat = 0..N - 1;` or `type Colour = red, green;`";
pub const LOOP: &str = "write `for i in 0..N - 1 { … }`; a range includes both its ends";
pub const BRANCH: &str = "write `if C { … } else if C { … } else { … }`";

impl Failure<'_> {
    pub(super) fn bad_declaration(&self) -> Option<(Diagnostic, Recovery)> {
        let first = self.all().next()?;
        if first.text == "#" && self.ahead.get(1).is_some_and(|next| next.is_word("define") && !self.is_spaced(next)) {
            let error = Diagnostic::new(
                Code::UnknownStatement,
                first.span.to(self.ahead[1].span),
                "unknown statement `#define`",
            );
            return Some((error.help(CONSTANT), Recovery::SkipLine(first.span.start())));
        }
        let found = self.found()?;
        let error = |message: &str, help: &str| Diagnostic::new(Code::Syntax, self.place(), message).help(help);
        let skip = |diagnostic| Some((diagnostic, Recovery::SkipStatement));
        match first.text.to_lowercase().as_str() {
            "for" if self.before.len() == 1 && found.kind == Rule::open => {
                Some((error("a loop has no parentheses", LOOP), Recovery::SkipPast(Rule::open_brace)))
            }
            "for" if self.expects(Rule::kw_in) && found.kind == Rule::comma => {
                skip(error("each index has its own domain", "write `for i in Row, j in Column { … }`"))
            }
            keyword @ ("for" | "if" | "else")
                if self.expects(Rule::open_brace) && matches!(found.text, ":" | "do" | "then") =>
            {
                let message = format!("the statements under {} stand in braces", code(keyword));
                skip(error(&message, if keyword == "for" { LOOP } else { BRANCH }))
            }
            "var" | "type" if found.kind == Rule::open_brace => {
                let help = "write `type Colour = red, green;`, and then `var light: Colour;`";
                Some((error("an enumeration is a `type`, without braces", help), Recovery::SkipPast(Rule::semicolon)))
            }
            "var" if self.has(Rule::colon) && (found.is_word("init") || found.kind == Rule::assign) => {
                skip(error("a variable's first value follows `=`", VARIABLE).fix(found.span, "="))
            }
            "var"
                if self.expects(Rule::colon) && matches!(found.kind, Rule::equals | Rule::assign | Rule::semicolon) =>
            {
                skip(error("this variable has no domain", VARIABLE))
            }
            "const" if self.expects(Rule::equals) && found.kind == Rule::semicolon => {
                skip(error("this constant has no value", "write `const N = 5;`, which `--const N=50` can replace"))
            }
            "const" | "let" if self.expects(Rule::equals) && found.kind == Rule::assign => skip(
                error("a definition is written with `=`", "`:=` is for a transition's updates").fix(found.span, "="),
            ),
            "const" if self.before.len() == 2 && (found.is_name() || found.kind == Rule::colon) => {
                skip(error("a constant is defined without a type", CONSTANT))
            }
            "const" if found.kind == Rule::comma && self.expects(Rule::semicolon) => skip(error(
                "each constant has a statement of its own",
                "write `const M = 2; const N = 5;`, or a table as `[2, 5]`",
            )),
            "let" if found.kind == Rule::colon && !self.has(Rule::equals) => {
                skip(error("`let` and its parameters have no types", FUNCTION))
            }
            _ => None,
        }
    }

    /// What to write for a statement that starts with a word that is no keyword.
    pub(super) fn foreign_statement(&self) -> Option<&'static str> {
        Some(match self.before.first()?.text.to_lowercase().as_str() {
            "int" | "integer" | "bool" | "boolean" | "byte" | "disc" | "global" | "variable" => VARIABLE,
            "constant" | "define" | "param" => CONSTANT,
            "def" | "fn" | "func" | "function" | "formula" | "alg" | "label" => FUNCTION,
            "enum" | "typedef" => TYPE,
            "foreach" | "forall" => LOOP,
            "elif" | "elsif" | "elseif" => BRANCH,
            "while" => {
                "to repeat a step, write a transition back to its own state: `on step when n < N do n := n + 1;`"
            }
            "module" | "plant" | "process" | "proctype" | "template" => "write `automaton Name { … }`",
            "end" | "endmodule" | "endif" | "endfor" => "a block stands between `{` and `}`",
            "location" | "locations" => "write `states idle, busy;` and `initial idle;`",
            "controllable" => "every event is controllable unless it is listed, as in `uncontrollable fail;`",
            _ => return None,
        })
    }
}
