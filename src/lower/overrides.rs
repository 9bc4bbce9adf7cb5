//! What the command line puts in place of parts of a file. Each option becomes a file of one
//! statement, so that its mistakes are shown like any others.

use std::borrow::Cow;
use std::rc::Rc;

use super::draft::{CheckDraft, Named};
use super::reader::Reader;
use super::scope::{Meaning, ScopeId};
use crate::base::budget::{Budget, Limit};
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::formats::GivenConstant;
use crate::model::{Expr, Model};
use crate::source::{normalised, spelled};
use crate::syntax::{Definition, DefinitionBody, Parser, Question, Statement, StatementKind};

#[derive(Clone, Default)]
pub struct Overrides {
    /// Each as it would stand between `check` and `;`. If there are any, they replace the file's.
    pub checks: Vec<String>,
    /// As it would stand between `secret` and `;`. It replaces the unnamed secret.
    pub secret: Option<String>,
    /// The names of the secret and the intruder that are meant where a check names none.
    pub of: Option<String>,
    pub against: Option<String>,
    /// Each as `NAME=VALUE`. It replaces a constant of the top level.
    pub constants: Vec<String>,
    /// Each a list of events or signals that no intruder is to see.
    pub hide: Vec<String>,
    /// A condition that may call `shown`.
    pub keeping: Option<String>,
    /// Whether the file's checks of diagnosability and nonblocking stay beside `checks`, as a fix needs them to.
    pub keeps_plant_checks: bool,
    /// The number of threads on which a large file is read.
    pub threads: usize,
    /// Without it, only the net's structure or a listing of its markings can prove the bounds of a Petri net.
    pub search: Option<ReachabilitySearch>,
}

/// Whether a run gets to a state where the condition holds. The methods that can tell lie below this folder.
type ReachabilitySearch = fn(&Model, &Expr, &Budget) -> Result<bool, Limit>;

/// An option, the keyword of the statement that it completes, and an example of its use.
struct Form(&'static str, &'static str, &'static str);

const CHECK: Form = Form("--check", "check", "--check 'K-step strong 2'");
const SECRET: Form = Form("--secret", "secret", "--secret 3,5");
const CONST: Form = Form("--const", "const", "--const N=50");
const HIDE: Form = Form("--hide", "unobservable", "--hide open,close");
const KEEPING: Form = Form("--keeping", "initially", "--keeping 'abs(x - shown(x)) <= 2'");

impl Reader<'_> {
    /// To be called before any file is read, since a module needs them as it is imported.
    pub fn parse_constants(&mut self) {
        for text in &self.overrides.constants {
            if let Some(error) = self.several_constants(text) {
                self.refuse(error);
                continue;
            }
            let definition = self.option(&CONST, text, |statement| match statement.kind {
                StatementKind::Definition(definition) => Some(definition),
                _ => None,
            });
            self.program.options.constants.extend(definition);
        }
    }

    /// As text, for the reader of another tool's file.
    pub fn given_constants(&self) -> Vec<GivenConstant> {
        let given = |definition: &Rc<Definition>| {
            let DefinitionBody::Const(value) = &definition.body else { return None };
            let text = &self.sources.file(value.span.file).text;
            Some(GivenConstant {
                name: definition.name.text(text).into(),
                value: text[value.span.range()].into(),
                span: value.span,
            })
        };
        self.program.options.constants.iter().filter_map(given).collect()
    }

    /// To be called when the top level's definitions are known, and none has been evaluated.
    pub fn replace_constants(&mut self) {
        for definition in self.program.options.constants.clone() {
            self.replace_constant(definition);
        }
    }

    /// The error for `N=2,FAST=true`. No value has `=` after a comma and a name.
    fn several_constants(&mut self, text: &str) -> Option<Diagnostic> {
        let is_definition = |piece: &str| {
            let (name, value) = piece.split_once('=').unwrap_or_default();
            !name.trim().is_empty()
                && name.trim().chars().all(|it| it.is_alphanumeric() || it == '_')
                && !value.starts_with('=')
        };
        let pieces: Vec<&str> = text.split(',').map(str::trim).collect();
        if pieces.len() < 2 || !pieces.iter().all(|piece| is_definition(piece)) {
            return None;
        }
        let span = self.sources.add(CONST.0.as_ref(), text.into()).span(0..text.len());
        let help = format!("repeat the option: {}", code(format!("-D {}", pieces.join(" -D "))));
        Some(Diagnostic::new(Code::Syntax, span, "`--const` takes one constant").help(help))
    }

    fn replace_constant(&mut self, new: Rc<Definition>) {
        let (scopes, root) = (&mut self.context.scopes, ScopeId::default());
        let text = |definition: &Definition| definition.name.text(&self.sources.file(definition.name.span.file).text);
        let is_constant = |definition: &Definition| matches!(definition.body, DefinitionBody::Const(_));
        let name = text(&new);
        if let Some(Meaning::Definition(id)) = scopes.find(root, &name).map(|found| found.meaning)
            && is_constant(&scopes.definitions[id.index()].syntax)
        {
            scopes.definitions[id.index()].syntax = new;
            return;
        }
        let of_modules = &self.program.module_constants;
        if self.program.damage.may_declare(&name) || of_modules.iter().any(|own| *own == name) {
            return;
        }
        let constants = scopes.definitions.iter().filter(|own| own.scope == root && is_constant(&own.syntax));
        let known: Vec<_> = constants.map(|own| text(&own.syntax)).chain(of_modules.iter().map(Cow::from)).collect();
        let message = format!("the model has no constant {} at its top level", code(spelled(&name)));
        let error = Diagnostic::new(Code::UnknownName, new.name.span, message);
        self.diagnostics.push(match closest(&name, known.iter().map(|name| &name[..])) {
            Some(near) => error.suggest(spelled(near)),
            None if known.is_empty() => error.help("`--const` replaces the value of a `const` statement"),
            None => error.help(format!("it has {}", listing(known.iter().map(|name| code(spelled(name))), "and"))),
        });
    }

    pub fn read_overrides(&mut self, overrides: &Overrides) {
        self.program.options.of = overrides.of.as_ref().map(|text| self.name_option("--of", text));
        self.program.options.against = overrides.against.as_ref().map(|text| self.name_option("--against", text));
        if !overrides.checks.is_empty() {
            let is_of_plant =
                |question: &Question| matches!(question, Question::Diagnosable { .. } | Question::Nonblocking(_));
            self.program.checks.retain(|draft| overrides.keeps_plant_checks && is_of_plant(&draft.check.question));
        }
        for text in &overrides.checks {
            let check = self.option(&CHECK, text, |Statement { kind, span }| match kind {
                StatementKind::Check(check) => {
                    Some(CheckDraft { check, scope: ScopeId::default(), span, is_argument: true })
                }
                _ => None,
            });
            self.program.checks.extend(check);
        }
        if let Some(text) = &overrides.secret {
            self.program.options.secret = self.option(&SECRET, text, |Statement { kind, span }| match kind {
                StatementKind::Secret(secret) if secret.name.is_none() => Some((secret, span)),
                _ => None,
            });
        }
        for text in &overrides.hide {
            let list = self.option(&HIDE, text, |statement| match statement.kind {
                StatementKind::Declaration { list, .. } => Some(list),
                _ => None,
            });
            self.program.options.hide.extend(list.into_iter().flatten());
        }
        if let Some(text) = &overrides.keeping {
            self.program.options.keeping = self.option(&KEEPING, text, |statement| match statement.kind {
                StatementKind::Initially(condition) => Some(condition),
                _ => None,
            });
        }
    }

    fn name_option(&mut self, option: &str, text: &str) -> Named {
        let file = self.sources.add(option.as_ref(), spelled(text).into());
        Named { text: normalised(text).into(), span: file.span(0..file.text.len()) }
    }

    /// Parses the option's text as one statement, from which `take` gets what is wanted.
    fn option<T>(&mut self, form: &Form, text: &str, take: impl FnOnce(Statement) -> Option<T>) -> Option<T> {
        let Form(option, keyword, example) = form;
        let text = text.trim().trim_end_matches(';').replace(['\n', '\r'], " ");
        let file = self.sources.add(option.as_ref(), format!("{keyword} {text};"));
        let mut parser = Parser::new(&file);
        let statements: Vec<Statement> = parser.by_ref().collect();
        let taken = <[Statement; 1]>::try_from(statements).ok().and_then(|[only]| take(only));
        if taken.is_none() {
            self.program.damage.is_present = true;
            if parser.diagnostics.is_empty() {
                let message = format!("`{option}` takes what follows the word `{keyword}` in one statement");
                let error = Diagnostic::new(Code::Syntax, file.span(0..file.text.len()), message);
                parser.diagnostics.push(error.help(format!("as in `{example}`")));
            }
        }
        self.diagnostics.append(&mut parser.diagnostics);
        taken
    }
}
