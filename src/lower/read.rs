//! The one pass over a file's statements.

use std::path::PathBuf;

use super::Overrides;
use super::draft::{Body, CheckDraft, Definition, Draft, IntruderDraft, Program, SightDraft, TOP_LEVEL};
use super::list::states_named;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::limits;
use crate::model::{EventId, StateId, Transition};
use crate::source::{FileSystem, SourceFile, Sources, Span, spelled};
use crate::syntax::{Condition, Declared, Hop, Item, Name, NameRange, Parser, Sight, Statement, StatementKind};
use crate::wording::{code, grouped};

pub struct Reader<'a> {
    pub files: &'a dyn FileSystem,
    pub sources: Sources,
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    /// The files being read, outermost first: each one's identity, and its name as the user knows it.
    pub chain: Vec<(PathBuf, String)>,
    declared_twice: Group,
    /// Transitions, and names spelled out from ranges.
    size: u64,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a dyn FileSystem) -> Self {
        let program = Program { drafts: vec![Draft::default()], ..Program::default() };
        let (sources, declared_twice) = (Sources::default(), Group::default());
        Self { files, sources, program, diagnostics: Vec::new(), chain: Vec::new(), declared_twice, size: 0 }
    }

    pub fn finish(mut self) -> (Sources, Program, Vec<Diagnostic>) {
        let warning = self.declared_twice.finish(Code::DeclaredTwice, "repeated declaration", "declared before");
        self.diagnostics.extend(warning.map(|warning| warning.help("once is enough; or was another name meant?")));
        (self.sources, self.program, self.diagnostics)
    }

    pub fn read_des(&mut self, file: &SourceFile, outer: usize) {
        let (mut parser, mut scope) = (Parser::new(file), outer);
        for Statement { kind, span } in &mut parser {
            match kind {
                StatementKind::Transition { source, event, target } => {
                    self.transition(&file.text, scope, [source, event, target])
                }
                StatementKind::Transitions { sources, hops } => {
                    self.transitions(&file.text, scope, &sources, &hops, span)
                }
                StatementKind::Declaration { declared, list } => self.declaration(&file.text, scope, declared, &list),
                StatementKind::Secret { name, condition } => self.secret(&file.text, scope, name, condition, span),
                StatementKind::BlockStart { name, parameters } => {
                    self.require_top_level(scope, span, "an automaton");
                    scope = self.open_block(name.text(&file.text).into(), name.span);
                    self.parameters(&file.text, scope, &parameters);
                }
                StatementKind::BlockEnd => scope = outer,
                StatementKind::Instance { name, template, arguments } => {
                    self.require_top_level(scope, span, "an instance");
                    let arguments =
                        self.events(&file.text, TOP_LEVEL, &arguments).into_iter().map(|(id, _)| id).collect();
                    let body = Body::Instance { template, arguments, span };
                    self.program.definitions.push(Definition {
                        name: name.text(&file.text).into(),
                        span: name.span,
                        body,
                    });
                }
                StatementKind::Intruder { name, sights } => self.intruder(&file.text, name, &sights),
                StatementKind::Import { path } => self.import(file, scope, path),
                StatementKind::Check(check) if self.chain.len() == 1 => {
                    self.require_top_level(scope, span, "a check");
                    self.program.checks.push(CheckDraft { check, span, is_argument: false });
                }
                StatementKind::Check(_) | StatementKind::Empty => {}
                StatementKind::Broken { names } => self.broken(&file.text, &names),
                StatementKind::Garbled => self.program.damage.garble(),
            }
        }
        self.diagnostics.append(&mut parser.diagnostics);
    }

    /// Each option becomes a file of one statement, so that its mistakes are shown like any others.
    pub fn read_overrides(&mut self, overrides: &Overrides) {
        if !overrides.checks.is_empty() {
            self.program.checks.clear();
        }
        let mut name = |option: &str, text: &String| {
            let file = self.sources.add(option.as_ref(), spelled(text).into());
            Name::new(file.span(0..file.text.len()), &file.text)
        };
        self.program.of = overrides.of.as_ref().map(|text| name("--of", text));
        self.program.against = overrides.against.as_ref().map(|text| name("--against", text));
        let checks = overrides.checks.iter().map(|text| ("check", text));
        for (keyword, text) in checks.chain(overrides.secret.iter().map(|text| ("secret", text))) {
            let text = text.trim().trim_end_matches(';').replace(['\n', '\r'], " ");
            let file = self.sources.add(format!("--{keyword}").as_ref(), format!("{keyword} {text};"));
            let mut parser = Parser::new(&file);
            let statements: Vec<Statement> = parser.by_ref().collect();
            match (keyword, <[Statement; 1]>::try_from(statements)) {
                ("check", Ok([Statement { kind: StatementKind::Check(check), span }])) => {
                    self.program.checks.push(CheckDraft { check, span, is_argument: true });
                }
                ("secret", Ok([Statement { kind: StatementKind::Secret { name: None, condition }, .. }])) => {
                    self.program.secret_override = Some(condition);
                }
                _ => {
                    self.program.damage.is_present = true;
                    if parser.diagnostics.is_empty() {
                        let message = format!("`--{keyword}` takes what follows the word `{keyword}` in one statement");
                        let error = Diagnostic::new(Code::Syntax, file.span(0..file.text.len()), message);
                        parser.diagnostics.push(error.help("as in `--secret 3,5 --check 'K-step strong 2'`"));
                    }
                }
            }
            self.diagnostics.append(&mut parser.diagnostics);
        }
    }

    pub fn open_block(&mut self, name: String, span: Span) -> usize {
        let draft = self.program.drafts.len();
        self.program.drafts.push(Draft::default());
        self.program.definitions.push(Definition { name, span, body: Body::Block { draft } });
        draft
    }

    pub fn require_top_level(&mut self, scope: usize, span: Span, what: &str) {
        if scope != TOP_LEVEL {
            let error =
                Diagnostic::new(Code::Misplaced, span, format!("{what} cannot stand inside an automaton's block"));
            self.diagnostics.push(error.help("move it, or the `import` that brings it in, to the top level"));
            self.program.damage.is_present = true;
        }
    }

    /// Counts what a statement would add, and says whether it is within the limit.
    #[inline]
    pub fn afford(&mut self, size: u64, span: Span) -> bool {
        let was_within = self.size <= limits::TRANSITIONS;
        self.size = self.size.saturating_add(size);
        if was_within && self.size > limits::TRANSITIONS {
            self.refuse(too_many_transitions(span));
        }
        self.size <= limits::TRANSITIONS
    }

    /// Reports text that was not read at all.
    pub fn refuse(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.program.damage.garble();
    }

    #[inline]
    fn transition(&mut self, text: &str, scope: usize, [source, event, target]: [Name; 3]) {
        if !self.afford(1, event.span) {
            return;
        }
        let draft = &mut self.program.drafts[scope];
        draft.transitions.push(Transition {
            source: draft.states.mention(&source.text(text), source.span),
            event: draft.events.mention(&event.text(text), event.span),
            target: draft.states.mention(&target.text(text), target.span),
        });
        draft.written.push(event.span);
    }

    fn transitions(&mut self, text: &str, scope: usize, sources: &[Item], hops: &[Hop], span: Span) {
        let sources = self.check_list(text, sources);
        let hops: Vec<_> =
            hops.iter().map(|hop| (self.check_list(text, &hop.events), self.check_list(text, &hop.targets))).collect();
        let (total, _) = hops.iter().fold((0u64, sources.len), |(total, from), (events, targets)| {
            (total.saturating_add(from.saturating_mul(events.len).saturating_mul(targets.len)), targets.len)
        });
        if !self.afford(total, span) {
            return;
        }
        let draft = &mut self.program.drafts[scope];
        let mut sources = sources.mention(&mut draft.states);
        for (events, targets) in hops {
            let (events, targets) = (events.mention(&mut draft.events), targets.mention(&mut draft.states));
            for &(source, _) in &sources {
                for &(event, span) in &events {
                    draft.transitions.extend(targets.iter().map(|&(target, _)| Transition { source, event, target }));
                    draft.written.resize(draft.transitions.len(), span);
                }
            }
            sources = targets;
        }
    }

    fn declaration(&mut self, text: &str, scope: usize, declared: Declared, list: &[Item]) {
        let list = self.check_list(text, list);
        let draft = &mut self.program.drafts[scope];
        let known = if declared == Declared::States { draft.states.names.len() } else { draft.events.names.len() };
        if matches!(declared, Declared::States | Declared::Events) && known as u64 + list.len > limits::NAMES {
            let message = format!("this declares more names than the limit of {}", grouped(limits::NAMES));
            let error = Diagnostic::new(Code::TooLarge, list.items[0].span(), message);
            return self.refuse(error.help(limits::ADVICE));
        }
        let mut repeated = |name: &str, span| self.declared_twice.add(span, || code(spelled(name)));
        match declared {
            Declared::States => {
                draft.states.expect(list.len as usize);
                list.for_each(|name, span| {
                    if let (_, false) = draft.states.declare(name, span) {
                        repeated(name, span);
                    }
                });
            }
            Declared::Events => list.for_each(|name, span| {
                let (id, is_first) = draft.events.declare(name, span);
                if id.index() < draft.parameters {
                    draft.listed_parameters.push(id);
                } else if !is_first {
                    repeated(name, span);
                }
            }),
            Declared::Initial => draft.initial.extend(list.mention::<StateId>(&mut draft.states)),
            Declared::Observable => draft.observable.extend(list.mention(&mut draft.events)),
            Declared::Unobservable => draft.unobservable.extend(list.mention(&mut draft.events)),
        }
    }

    fn parameters(&mut self, text: &str, scope: usize, list: &[Item]) {
        self.check_list(text, list).for_each(|name, span| {
            let draft = &mut self.program.drafts[scope];
            if let (id, false) = draft.events.declare(name, span) {
                let message = format!("the parameter {} is listed twice", code(spelled(name)));
                let error = Diagnostic::new(Code::WrongArguments, span, message)
                    .also(draft.events.spans[id.index()], "first here");
                self.diagnostics.push(error.help("give each parameter a name of its own"));
                self.program.damage.garble();
            }
            draft.parameters = draft.events.names.len();
        });
    }

    fn secret(&mut self, text: &str, scope: usize, name: Option<Name>, condition: Condition, span: Span) {
        let size = states_named(&condition, text);
        if self.afford(size, span) {
            let draft = &mut self.program.drafts[scope];
            draft.secrets.push((name, condition));
            draft.secret_size += size;
        }
    }

    fn intruder(&mut self, text: &str, name: Name, sights: &[Sight]) {
        let mut intruder = IntruderDraft { name: name.text(text).into(), sights: Vec::new() };
        for &Sight { ref events, alias } in sights {
            let events = self.events(text, TOP_LEVEL, events);
            intruder.sights.extend(events.into_iter().map(|(event, span)| SightDraft { event, span, alias }));
        }
        self.program.intruders.push(intruder);
    }

    fn events(&mut self, text: &str, scope: usize, list: &[Item]) -> Vec<(EventId, Span)> {
        self.check_list(text, list).mention(&mut self.program.drafts[scope].events)
    }

    fn broken(&mut self, text: &str, names: &[Item]) {
        const RANGES_KEPT: usize = 64;
        let damage = &mut self.program.damage;
        damage.is_present = true;
        for &item in names {
            match item {
                Item::Name(name) => damage.names.extend([name.text(text).into()]),
                Item::Range(first, last) => match NameRange::parse(first, last, text) {
                    Ok(range) if damage.ranges.len() < RANGES_KEPT => damage.ranges.push(range),
                    _ => damage.garble(),
                },
            }
        }
    }
}

pub fn too_many_transitions(span: Span) -> Diagnostic {
    let message =
        format!("this takes the model past the limit of {} transitions and names", grouped(limits::TRANSITIONS));
    Diagnostic::new(Code::TooLarge, span, message).help(limits::ADVICE)
}
