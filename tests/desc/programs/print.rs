//! A program as `.des` text, with no more parentheses than it needs, so that precedence is tested too.

use std::fmt::{self, Display, Formatter};

use super::tree::{
    Automaton, COLOURS, Domain, Expr, Fold, Name, Operator, Owner, Program, Reference, Secret, Sight, Transition,
    Update, Value, Variable,
};

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    If,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
    Atom,
}

impl Program {
    /// Without the checks. They may come in any order.
    pub fn statements(&self) -> Vec<String> {
        let mut statements = vec![
            format!("const N = {};", self.size),
            "type Index = 0..N - 1;".into(),
            format!("type Colour = {};", COLOURS.join(", ")),
            format!("const table = {:?};", self.table),
            format!("let f(p) = {};", self.function),
            format!("secret {};", self.secret),
        ];
        for event in &self.events {
            let (name, index) = (&event.name, event.index.map(|domain| format!("[{domain}]")).unwrap_or_default());
            statements.push(format!("events {name}{index};"));
            match event.sight {
                Sight::Hidden if !self.has_spy => statements.push(format!("unobservable {name};")),
                Sight::Seen if self.has_spy => statements.push(format!("intruder spy sees {name};")),
                Sight::Blurred => statements.push(format!("intruder spy sees {name} as blur;")),
                Sight::Hidden | Sight::Seen => {}
            }
        }
        statements.extend(self.variables.iter().map(Variable::to_string));
        statements.extend(self.initially.iter().map(|condition| format!("initially {condition};")));
        statements.extend(self.automata.iter().map(Automaton::to_string));
        statements
    }
}

impl Display for Automaton {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let (keyword, name) = (if self.is_monitor { "monitor" } else { "automaton" }, &self.name);
        if self.is_replicated {
            writeln!(out, "for i in Index {{ {keyword} {name}[i] {{")?;
        } else {
            writeln!(out, "{keyword} {name} {{")?;
        }
        for state in 0..self.states {
            writeln!(out, "    states q{state};")?;
        }
        for state in &self.initial {
            writeln!(out, "    initial q{state};")?;
        }
        for variable in &self.variables {
            writeln!(out, "    {variable}")?;
        }
        for transition in &self.transitions {
            let text = transition_text(transition, self.states > 0);
            match &transition.repeated {
                None => writeln!(out, "    {text}")?,
                Some((domain, None)) => writeln!(out, "    for j in {domain} {{ {text} }}")?,
                Some((domain, Some(filter))) => writeln!(out, "    for j in {domain} if {filter} {{ {text} }}")?,
            }
        }
        write!(out, "{}", if self.is_replicated { "} }" } else { "}" })
    }
}

fn transition_text(transition: &Transition, has_states: bool) -> String {
    let Transition { source, event, target, .. } = transition;
    let mut text = if has_states { format!("q{source} -{event}-> q{target}") } else { format!("on {event}") };
    if let Some(guard) = &transition.guard {
        text += &format!(" when {guard}");
    }
    if let Some(weight) = &transition.weight {
        text += &format!(" weight {weight}");
    }
    if !transition.updates.is_empty() {
        text += &format!(" do {}", updates_text(&transition.updates));
    }
    text + ";"
}

fn updates_text(updates: &[Update]) -> String {
    let text = |update: &Update| match update {
        Update::Any(variable) => format!("{variable} := any"),
        Update::Exactly(variable, value) => format!("{variable} := {value}"),
        Update::Such(variable, domain, condition) => format!("{variable} := some(w in {domain}: {condition})"),
        Update::Each(index, inner) => format!("all({index} in Index: {})", updates_text(inner)),
    };
    updates.iter().map(text).collect::<Vec<_>>().join(", ")
}

impl Display for Variable {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "var {}{}: {}", self.name, if self.is_family { "[Index]" } else { "" }, self.domain)?;
        match self.first {
            Some(first) => write!(out, " = {first};"),
            None => write!(out, ";"),
        }
    }
}

impl Display for Secret {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Condition(condition) => write!(out, "{condition}"),
            Self::ValueOf { parts, among, when } => {
                write!(out, "value of {}", parts.iter().map(Expr::to_string).collect::<Vec<_>>().join(", "))?;
                if *among > 2 {
                    write!(out, " among {among}")?;
                }
                match when {
                    Some(condition) => write!(out, " when {condition}"),
                    None => Ok(()),
                }
            }
        }
    }
}

impl Display for Domain {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Range(first, last) => write!(out, "{first}..{last}"),
            Self::Index => write!(out, "Index"),
            Self::Bool => write!(out, "bool"),
            Self::Colour => write!(out, "Colour"),
        }
    }
}

impl Display for Name {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.index {
            Some(index) => write!(out, "{}[{index}]", self.base),
            None => write!(out, "{}", self.base),
        }
    }
}

impl Display for Owner {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Automaton(name) => write!(out, "{name}."),
            Self::TopLevel | Self::Enclosing => Ok(()),
        }
    }
}

impl Display for Reference {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}{}", self.owner, self.name)
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Literal(value) => write!(out, "{value}"),
            Self::Bound(name) => write!(out, "{name}"),
            Self::Table(index) => write!(out, "table[{index}]"),
            Self::Call(argument) => write!(out, "f({argument})"),
            Self::Variable(variable) => write!(out, "{variable}"),
            Self::InState(owner, state) => write!(out, "{owner}q{state}"),
            Self::StateOf(automaton) => write!(out, "{automaton}"),
            Self::Happened(event) => write!(out, "happened({event})"),
            Self::Not(operand) => write!(out, "!{}", operand.at(Level::Not)),
            Self::Negated(operand) => write!(out, "-{}", operand.at(Level::Atom)),
            Self::Abs(operand) => write!(out, "abs({operand})"),
            Self::Popcount(operand) => write!(out, "popcount({operand})"),
            Self::Binary(operator, left, right) => {
                let symbol = symbol(*operator);
                let (left_level, right_level) = match self.level() {
                    Level::Or => (Level::Or, Level::And),
                    Level::And => (Level::And, Level::Not),
                    Level::Comparison => (Level::Sum, Level::Sum),
                    Level::Sum => (Level::Sum, Level::Product),
                    Level::Product => (Level::Product, Level::Negation),
                    _ => return write!(out, "{symbol}({left}, {right})"),
                };
                write!(out, "{} {symbol} {}", left.at(left_level), right.at(right_level))
            }
            Self::If(parts) => {
                write!(out, "if {} then {} else {}", parts[0].at(Level::Or), parts[1].at(Level::Or), parts[2])
            }
            Self::Fold(fold, index, body) => {
                let word = match fold {
                    Fold::All => "all",
                    Fold::Any => "any",
                    Fold::Count => "count",
                    Fold::Sum => "sum",
                };
                write!(out, "{word}({index} in Index: {body})")
            }
        }
    }
}

impl Expr {
    /// As an operand that must bind at least as tightly as the level.
    fn at(&self, level: Level) -> String {
        if self.level() < level { format!("({self})") } else { self.to_string() }
    }

    fn level(&self) -> Level {
        match self {
            Self::If(_) => Level::If,
            Self::Not(_) => Level::Not,
            Self::Negated(_) | Self::Literal(Value::Integer(..0)) => Level::Negation,
            Self::Binary(Operator::Or, ..) => Level::Or,
            Self::Binary(Operator::And, ..) => Level::And,
            Self::Binary(Operator::Plus | Operator::Minus | Operator::Xor, ..) => Level::Sum,
            Self::Binary(Operator::Times | Operator::Divide | Operator::Remainder, ..) => Level::Product,
            Self::Binary(Operator::ShiftLeft | Operator::ShiftRight, ..) => Level::Product,
            Self::Binary(operator, ..) if symbol(*operator).starts_with(char::is_alphabetic) => Level::Atom,
            Self::Binary(..) => Level::Comparison,
            _ => Level::Atom,
        }
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Or => "|",
        Operator::And => "&",
        Operator::Equal => "==",
        Operator::Unequal => "!=",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Greater => ">",
        Operator::AtLeast => ">=",
        Operator::Plus => "+",
        Operator::Minus => "-",
        Operator::Times => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
        Operator::Min => "min",
        Operator::Max => "max",
        Operator::Xor => "^",
        Operator::BitAnd => "and",
        Operator::BitOr => "or",
        Operator::ShiftLeft => "<<",
        Operator::ShiftRight => ">>",
        Operator::Power => "pow",
    }
}
