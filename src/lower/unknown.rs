//! Names that nothing declares, and what was probably meant.

use lasso::Key;
use rustc_hash::FxHashMap;

use super::draft::{AutomatonBody, Named};
use super::evaluate::{CONSTANT_HELP, FUNCTIONS, Purpose, Sought, Unknown, Want};
use super::parts::Members;
use super::resolver::Resolver;
use super::scope::TOP_LEVEL;
use super::table::{Table, stem};
use crate::base::limits;
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Span, spelled};
use crate::syntax::number_digits;

/// The kinds of name that a statement of their own defines.
#[derive(Clone, Copy)]
pub enum DefinedKind {
    Automaton,
    Template,
    Secret,
    Intruder,
}

/// Uses of undeclared names, gathered so that each name, or each range, gives one error.
#[derive(Default)]
struct Uses {
    names: Vec<(Unknown, Vec<Span>)>,
    positions: FxHashMap<(String, Sought, usize), usize>,
    last: Option<Span>,
}

impl Uses {
    fn add(&mut self, unknown: Unknown) {
        if self.last.replace(unknown.span) == Some(unknown.span) {
            return;
        }
        // An event is the same in every block, and a state the same wherever it is named.
        let draft = if let Sought::Event | Sought::State(_) = unknown.sought { TOP_LEVEL } else { unknown.draft };
        let position = *self.positions.entry((unknown.name.clone(), unknown.sought, draft)).or_insert(self.names.len());
        match self.names.get_mut(position) {
            Some((first, others))
                if first.span != unknown.span && !others.contains(&unknown.span) && others.len() < 3 =>
            {
                others.push(unknown.span);
            }
            Some(_) => {}
            None => self.names.push((unknown, Vec::new())),
        }
    }

    fn add_mention(&mut self, name: &str, span: Span, sought: Sought, draft: usize) {
        self.add(Unknown {
            name: name.into(),
            span,
            sought,
            purpose: Purpose::Ordinary,
            draft,
            near: None,
            bindings: None,
        });
    }
}

impl Resolver<'_> {
    pub fn report_undeclared(&mut self, members: &Members) {
        let mut uses = Uses::default();
        for (index, draft) in self.drafts.iter().enumerate() {
            // Beside blocks, the top level's states are an error as a whole.
            let has_states = index != TOP_LEVEL || !members.has_blocks();
            for &(state, span) in draft.states.early_uses.iter().filter(|_| has_states) {
                if !draft.states.is_declared(state) {
                    uses.add_mention(draft.states.names.name(state), span, Sought::State(index), index);
                }
            }
            for &(event, span) in &draft.events.early_uses {
                if !self.events.knows(draft.events.names.name(event)) {
                    uses.add_mention(draft.events.names.name(event), span, Sought::Event, index);
                }
            }
        }
        for unknown in std::mem::take(&mut self.context.unknown) {
            uses.add(unknown);
        }
        for (unknown, others) in uses.names {
            if let Some(error) = self.explain(members, &unknown) {
                let error = others.into_iter().fold(error, |error, span| error.also(span, "also used here"));
                self.diagnostics.push(error);
            }
        }
    }

    fn explain(&mut self, members: &Members, unknown: &Unknown) -> Option<Diagnostic> {
        // A failed loop damages the program, so this one error must not be held back for that.
        if !self.damage.hides_text && !self.damage.names.contains(&unknown.name) {
            match unknown.sought {
                Sought::Constant => return Some(self.not_a_constant(unknown)),
                Sought::Function => return Some(self.unknown_function(unknown)),
                _ => {}
            }
        }
        if self.damage.may_declare(&unknown.name) {
            return None;
        }
        match unknown.sought {
            Sought::Constant | Sought::Function => None,
            Sought::State(draft) => Some(self.unknown_state(unknown, draft)),
            Sought::Member(draft) if self.drafts[draft].variables.is_empty() => {
                Some(self.unknown_state(unknown, draft))
            }
            Sought::Member(draft) => {
                let own = &self.drafts[draft];
                let error = Diagnostic::new(Code::UnknownState, unknown.span, said("state or variable", unknown));
                let help = family_help(&own.states, unknown).or_else(|| family_help(&own.variable_names, unknown));
                let near =
                    self.speller.closest(stem(&unknown.name), own.states.stems().chain(own.variable_names.stems()));
                Some(with_advice(error, unknown, help, near, "declare it in that automaton's block".into()))
            }
            Sought::Event => Some(self.unknown_event(unknown)),
            Sought::Automaton => self.unknown_automaton(members, unknown),
            Sought::Operand(want) => self.unknown_operand(members, unknown, want),
        }
    }

    fn unknown_state(&mut self, unknown: &Unknown, draft: usize) -> Diagnostic {
        let states = &self.drafts[draft].states;
        let namesake = self.events.get(&unknown.name).map(|event| self.events.spans[event.index()]);
        let error = undeclared(Code::UnknownState, ["state", "an event"], unknown, namesake);
        let near = self.speller.closest(stem(&unknown.name), states.stems());
        with_advice(error, unknown, family_help(states, unknown), near, declare("state", unknown))
    }

    fn unknown_event(&mut self, unknown: &Unknown) -> Diagnostic {
        let draft = &self.drafts[unknown.draft];
        let namesake = draft.states.get(&unknown.name).map(|state| draft.states.spans[state.index()]);
        let error = undeclared(Code::UnknownEvent, ["event", "a state"], unknown, namesake);
        let known = draft.events.names.strings().take(draft.parameters).chain(self.events.stems());
        let near = self.speller.closest(stem(&unknown.name), known);
        with_advice(error, unknown, family_help(self.events, unknown), near, declare("event", unknown))
    }

    fn unknown_automaton(&mut self, members: &Members, unknown: &Unknown) -> Option<Diagnostic> {
        if let Some(definition) = members.definitions.get(&unknown.name[..]) {
            // An instance that is no member has had its error.
            let AutomatonBody::Block { .. } = definition.body else { return None };
            let message = format!("{} is a template, not an automaton of the model", code(spelled(&unknown.name)));
            let error =
                Diagnostic::new(Code::UnknownAutomaton, unknown.span, message).also(definition.span, "defined here");
            return Some(error.help("name one of its instances, or write `secret …;` inside the template"));
        }
        if let Some(help) = family_help(&members.names, unknown) {
            return Some(Diagnostic::new(Code::UnknownAutomaton, unknown.span, said("automaton", unknown)).help(help));
        }
        let name = Named { text: unknown.name.clone(), span: unknown.span };
        Some(self.undefined(DefinedKind::Automaton, &name, members.names.names.strings()))
    }

    fn unknown_function(&mut self, unknown: &Unknown) -> Diagnostic {
        let error = Diagnostic::new(Code::UnknownName, unknown.span, said("function", unknown));
        if unknown.name == "range" {
            return error.help("write a range with both its ends, as in `0..N - 1`");
        }
        if unknown.name == "xor" {
            return error.help("write `a ^ b` for numbers, and `a != b` for conditions");
        }
        let predefined = self.speller.closest(&unknown.name, FUNCTIONS.into_iter());
        let near = unknown.near.as_deref().or(predefined).filter(|&near| near != unknown.name);
        with_advice(error, unknown, None, near, format!("define it: `let {}(x) = …;`", spelled(&unknown.name)))
    }

    fn not_a_constant(&mut self, unknown: &Unknown) -> Diagnostic {
        let (name, own) = (&unknown.name, &self.drafts[unknown.draft]);
        let is_variable = own.variable_names.knows(name) || self.drafts[TOP_LEVEL].variable_names.knows(name);
        if is_variable || own.states.knows(name) {
            let noun = if is_variable { "a variable" } else { "a state" };
            let message = format!("{} is {noun}, but a constant is needed here", code(spelled(name)));
            return Diagnostic::new(Code::NotConstant, unknown.span, message).help(CONSTANT_HELP);
        }
        let error = Diagnostic::new(Code::UnknownName, unknown.span, said("name", unknown));
        let otherwise = match &name.to_lowercase()[..] {
            "int" | "integer" | "nat" | "byte" => "a number's domain is a range, as in `0..255`".into(),
            "bool" => "the indices follow the variable's name: `var key[0..7]: bool;`".into(),
            "boolean" | "bit" => "write `bool`".into(),
            _ => format!("define it: `const {0} = …;` or `type {0} = …;`", spelled(name)),
        };
        let near =
            unknown.near.as_deref().or_else(|| self.speller.closest(name, ["bool", "true", "false"].into_iter()));
        with_advice(error, unknown, None, near, otherwise)
    }

    /// A name in an expression, which may have been meant as any kind of thing.
    fn unknown_operand(&mut self, members: &Members, unknown: &Unknown, want: Want) -> Option<Diagnostic> {
        let (own, shared) = (&self.drafts[unknown.draft], &self.drafts[TOP_LEVEL]);
        if unknown.draft == TOP_LEVEL
            && members.has_blocks()
            && (members.list.is_empty() || !shared.states.names.is_empty())
        {
            return None;
        }
        let home = match &members.list[..] {
            _ if unknown.draft != TOP_LEVEL => Some(unknown.draft),
            [only] => Some(only.draft),
            _ => None,
        };
        let error = Diagnostic::new(Code::UnknownName, unknown.span, said("name", unknown));
        if let Some(help) =
            family_help(&own.variable_names, unknown).or_else(|| family_help(&shared.variable_names, unknown))
        {
            return Some(Diagnostic::new(Code::BadIndex, unknown.span, said("variable", unknown)).help(help));
        }
        if let Some(error) = self.lacks_prefix(members, unknown, home) {
            return Some(error);
        }
        let states = home.into_iter().flat_map(|home| self.drafts[home].states.stems());
        let near_state = self.speller.closest(&unknown.name, states);
        let values = own.variable_names.stems().chain(shared.variable_names.stems()).chain(["true", "false"]);
        let near_value = self.speller.closest(&unknown.name, values).or(unknown.near.as_deref());
        let (is_number, has_only_states) = (number_digits(&unknown.name).is_some(), members.variables.is_empty());
        // A secret is mostly a list of states, and a fault mostly an event.
        let is_faulty_event = unknown.purpose == Purpose::Fault && self.events.knows(&unknown.name);
        let may_be_state = want >= Want::Truth
            && !is_faulty_event
            && (near_state.is_some() || near_value.is_none() && has_only_states);
        Some(match home {
            _ if let Some(plain) = unknown.name.strip_suffix('\'')
                && (own.variable_names.knows(plain) || shared.variable_names.knows(plain)) =>
            {
                let help = format!("the next value has no prime: write {}", code(format!("do {plain} := …")));
                error.help(help).fix(unknown.span, plain)
            }
            _ if !is_number
                && want == Want::Value
                && unknown.name.starts_with(|first: char| first.is_ascii_digit()) =>
            {
                error.help("a number is written as `255`, `0xff` or `0b101`, with no exponent and a space after it")
            }
            _ if unknown.name == "marked" && want >= Want::Truth => {
                error.help("`marked` is no condition; `check nonblocking;` and `of marked` speak of the marked states")
            }
            _ if unknown.name == "deadlock" => error.help("`deadlock` is a condition only in `check reachable`"),
            _ if unknown.name.eq_ignore_ascii_case("any") => error.help("`any` stands only alone after `:=`"),
            _ if is_number && !members.variables.is_empty() => {
                let message =
                    format!("{} is a number and no state, but a condition is needed here", code(&unknown.name));
                let example = code(format!("{} == {}", spelled(&members.variables[0].name), unknown.name));
                Diagnostic::new(Code::WrongType, unknown.span, message)
                    .help(format!("compare a variable with it, as in {example}"))
            }
            Some(home) if may_be_state => self.unknown_state(unknown, home),
            None if may_be_state => self.unowned_state(unknown).help("with several automata, write `Automaton.state`"),
            _ if self.events.knows(&unknown.name) => error.help(format!(
                "it is an event; to ask whether it has occurred, write `happened({})`",
                spelled(&unknown.name)
            )),
            _ if members.names.knows(&unknown.name) => error.help(format!(
                "it is an automaton; name a state or variable of it, as in `{}.idle`",
                self.sources.text(unknown.span)
            )),
            _ => {
                let otherwise = format!("declare it: `var {0}: …;` or `const {0} = …;`", spelled(&unknown.name));
                with_advice(error, unknown, None, near_value.or(near_state), otherwise)
            }
        })
    }

    /// The error for a state or variable of another automaton, if it is one.
    fn lacks_prefix(&mut self, members: &Members, unknown: &Unknown, home: Option<usize>) -> Option<Diagnostic> {
        let written = self.sources.text(unknown.span);
        for member in &members.list {
            let draft = &self.drafts[member.draft];
            let suggestion = format!("{}.{written}", spelled(member.name.as_deref()?));
            if draft.states.knows(&unknown.name) && home != Some(member.draft) {
                return Some(self.unowned_state(unknown).suggest(suggestion));
            }
            if draft.variable_names.knows(&unknown.name) {
                let message = format!("the variable {} does not say which automaton it belongs to", code(written));
                return Some(Diagnostic::new(Code::UnknownName, unknown.span, message).suggest(suggestion));
            }
            if !self.speller.spend(16) {
                break;
            }
        }
        None
    }

    fn unowned_state(&self, unknown: &Unknown) -> Diagnostic {
        let message =
            format!("the state {} does not say which automaton it belongs to", code(self.sources.text(unknown.span)));
        Diagnostic::new(Code::UnknownState, unknown.span, message)
    }

    pub fn report_unknown<'n>(&mut self, kind: DefinedKind, name: &Named, known: impl Iterator<Item = &'n str>) {
        if !self.damage.may_declare(&name.text) {
            let error = self.undefined(kind, name, known);
            self.report_once(error);
        }
    }

    fn undefined<'n>(&mut self, kind: DefinedKind, name: &Named, known: impl Iterator<Item = &'n str>) -> Diagnostic {
        let shown = spelled(&name.text);
        let (error, noun, definition) = match kind {
            DefinedKind::Automaton => (Code::UnknownAutomaton, "automaton", format!("automaton {shown} {{ … }}")),
            DefinedKind::Template => (Code::UnknownAutomaton, "template", format!("automaton {shown}(…) {{ … }}")),
            DefinedKind::Secret if self.drafts[TOP_LEVEL].variable_names.knows(&name.text) => {
                (Code::UnknownSecret, "secret", format!("secret {shown} = value of {shown};"))
            }
            DefinedKind::Secret => (Code::UnknownSecret, "secret", format!("secret {shown} = …;")),
            DefinedKind::Intruder => (Code::UnknownIntruder, "intruder", format!("intruder {shown} sees …;")),
        };
        let error = Diagnostic::new(error, name.span, format!("unknown {noun} {}", code(&shown))).label("not defined");
        let known: Vec<&str> = known.take_while(|_| self.speller.spend(1)).collect();
        match self.speller.closest(&name.text, known.iter().copied()) {
            Some(suggestion) => error.suggest(spelled(suggestion)),
            None if known.is_empty() => error.help(format!("define it: {}", code(definition))),
            None => {
                let choices = listing(known.iter().map(|name| code(spelled(name))), "or");
                error.help(format!("use {choices}, or define it: {}", code(definition)))
            }
        }
    }
}

/// "unknown state `s[4]`, where i = 3".
fn said(noun: &str, unknown: &Unknown) -> String {
    let name = if unknown.name.ends_with(']') { code(&unknown.name) } else { code(spelled(&unknown.name)) };
    match &unknown.bindings {
        Some(bindings) => format!("unknown {noun} {name}, where {bindings}"),
        None => format!("unknown {noun} {name}"),
    }
}

fn undeclared(kind: Code, [noun, other]: [&str; 2], unknown: &Unknown, namesake: Option<Span>) -> Diagnostic {
    let error = Diagnostic::new(kind, unknown.span, said(noun, unknown));
    match namesake {
        Some(span) => Diagnostic { message: format!("{}, which is the name of {other}", error.message), ..error }
            .also(span, format!("declared as {other} here")),
        None => error,
    }
}

fn declare(noun: &str, unknown: &Unknown) -> String {
    let name = match stem(&unknown.name) {
        stem if stem != unknown.name && unknown.name.ends_with(']') => format!("{}[…]", spelled(stem)),
        _ => spelled(&unknown.name).into(),
    };
    format!("if it is a new {noun}, declare it: {}", code(format!("{noun}s {name};")))
}

/// Adds the first that there is of: what its family holds, a name that is near, and other advice.
fn with_advice(
    error: Diagnostic,
    unknown: &Unknown,
    family: Option<String>,
    near: Option<&str>,
    otherwise: String,
) -> Diagnostic {
    let (error, own) = (error.label("not declared"), stem(&unknown.name));
    match (family, near.filter(|near| *near != own)) {
        (Some(help), _) => error.help(help),
        (None, Some(near)) if own == unknown.name => error.suggest(spelled(near)),
        (None, Some(near)) => {
            error.help(format!("did you mean {}?", code(format!("{near}{}", &unknown.name[own.len()..]))))
        }
        (None, None) => error.help(otherwise),
    }
}

/// What is declared of the name's family, if only its indices are wrong.
fn family_help<K: Key>(table: &Table<K>, unknown: &Unknown) -> Option<String> {
    let name = &unknown.name;
    let shown = |id: &K| code(spelled(table.names.name(*id)));
    for (bracket, _) in name.rmatch_indices('[').take(limits::INDICES) {
        let prefix = &name[..bracket];
        match table.family(prefix) {
            Some([only]) => {
                return Some(format!(
                    "its family has only {}; to declare several, write a range as the index",
                    shown(only)
                ));
            }
            Some([first, .., last]) => {
                return Some(format!("its family runs from {} to {}", shown(first), shown(last)));
            }
            Some([]) => return Some("its family is declared over an empty range".into()),
            None if table.get(prefix).is_some() => {
                return Some(format!("that is an index too many: {} takes no more", code(spelled(prefix))));
            }
            None => {}
        }
    }
    None
}
