//! Opens files, the first one and those that it imports, whatever their format.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::evaluate::EvaluationState;
use super::overrides::Overrides;
use super::reader::{Held, Origin, Place, Reader};
use super::resolve::resolve;
use super::scope::ScopeId;
use crate::base::budget::Limit;
use crate::base::limits;
use crate::base::wording::{code, code_path};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::{self, Expense, Foreign, ForeignFormat, Format, Refusal, Setting};
use crate::model::Expr;
use crate::source::{Encoding, FileSystem, NotText, SourceFile, Sources, Span, decode};
use crate::syntax::Name;

/// The file that an `import` in another file names.
pub fn import_path(importer: &Path, written: &str) -> PathBuf {
    importer.parent().unwrap_or(Path::new("")).join(written).components().collect()
}

/// Reads a file as text. A failure is blamed on `import`, or on the file itself if nothing imports it.
pub fn open(
    path: &Path,
    import: Option<Span>,
    files: &dyn FileSystem,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Arc<SourceFile>> {
    let name = code_path(path);
    let (kind, message, help) = match files.read(path) {
        Err(error) if error.kind() == std::io::ErrorKind::FileTooLarge => {
            (Code::TooLarge, format!("cannot read {name}: {error}"), Some(limits::ADVICE))
        }
        Err(error) => {
            let help = import
                .filter(|_| error.kind() == std::io::ErrorKind::NotFound)
                .map(|_| "the path of an import starts from the folder of the file that it stands in");
            (Code::Unreadable, format!("cannot read {name}: {error}"), help)
        }
        Ok(bytes) if formats::is_tct_binary(&bytes) => (
            Code::UnsupportedFormat,
            format!("{name} is a binary automaton file of TCT, which shares the extension `.des`"),
            Some("let TCT write it as text, `.ads`, which desc reads"),
        ),
        Ok(bytes) => match decode(bytes) {
            Ok(decoded) => {
                let (encoding, file) = (decoded.encoding, sources.add_decoded(path, decoded));
                if let Encoding::Guessed(encoding) = encoding {
                    diagnostics.push(guessed(&file, encoding));
                }
                return Some(file);
            }
            Err(error @ NotText::Binary) => (Code::NotText, format!("cannot read {name}: {error}"), None),
            Err(error) => (Code::NotText, format!("cannot read {name}: {error}"), Some("save it again as UTF-8")),
        },
    };
    let span = import.unwrap_or_else(|| sources.add(path, String::new()).span(0..0));
    diagnostics.push(help.into_iter().fold(Diagnostic::new(kind, span, message), Diagnostic::help));
    None
}

fn guessed(file: &SourceFile, encoding: &str) -> Diagnostic {
    let first = file.text.char_indices().find(|(_, character)| !character.is_ascii());
    let span = file.span(first.map_or(0..0, |(start, character)| start..start + character.len_utf8()));
    Diagnostic::new(Code::GuessedEncoding, span, format!("this file is not UTF-8, so it was read as {encoding}"))
        .label(if first.is_some() { "is this the right character?" } else { "" })
        .help("save it as UTF-8")
}

impl Reader<'_> {
    pub fn read_root(&mut self, path: &Path, held: &mut Held) {
        self.read_file(path, self.files.identity(path), None, held);
    }

    pub fn import(&mut self, written: Name, place: &Place, held: &mut Held) {
        let importer = &place.origin.file;
        let path = import_path(&importer.path, &written.text(&importer.text));
        let identity = self.files.identity(&path);
        if let Some(notes) = &mut self.context.notes {
            notes.imports.push((written.span, path.clone()));
        }
        let mut chain: Vec<&Origin> =
            std::iter::successors(Some(&*place.origin), |origin| origin.importer.as_deref()).collect();
        chain.reverse();
        if let Some(start) = chain.iter().position(|open| open.identity == identity) {
            let names: Vec<String> =
                chain[start..].iter().chain([&chain[start]]).map(|open| code(open.file.name())).collect();
            let message = format!("a cycle of imports: {} imports {}", names[0], names[1..].join(", which imports "));
            let error = Diagnostic::new(Code::ImportCycle, written.span, message).label("this closes the cycle");
            self.diagnostics.push(error.help("remove this import, or move what the files share into one of its own"));
        } else if chain.len() > limits::IMPORT_DEPTH {
            let message = format!("imports are nested deeper than the limit of {}", limits::IMPORT_DEPTH);
            self.refuse(
                Diagnostic::new(Code::TooLarge, written.span, message).help("import the files side by side from one"),
            );
        } else if self.imported.insert((place.scope, identity.clone())) {
            self.read_file(&path, identity, Some((place, written.span)), held);
        }
    }

    fn read_file(&mut self, path: &Path, identity: PathBuf, importer: Option<(&Place, Span)>, held: &mut Held) {
        let import = importer.map(|(_, span)| span);
        let Some(file) = self.open_once(path, import) else { return self.program.damage.garble() };
        if import.is_none() {
            self.parse_constants();
        }
        // Blocks that import each other's files could otherwise multiply a little text without end.
        if let Some(span) = import
            && !self.afford(1000 + file.text.len() as u64 / 32, span)
        {
            return;
        }
        let scope = importer.map_or_else(ScopeId::default, |(place, _)| place.scope);
        match formats::recognise(&file) {
            Format::Des => {
                let origin = Origin { file, identity, importer: importer.map(|(place, _)| place.origin.clone()) };
                self.read_des(Place { origin: origin.into(), scope }, held);
            }
            Format::Foreign(format) => match self.read_foreign(format, &file, scope) {
                Some(foreign) => self.adopt(foreign, scope, import.unwrap_or(file.span(0..0))),
                None => self.program.damage.garble(),
            },
        }
    }

    /// Reads another tool's file, and those beside it that it needs.
    fn read_foreign(&mut self, format: ForeignFormat, file: &SourceFile, scope: ScopeId) -> Option<Foreign> {
        let given = if scope == ScopeId::default() { self.given_constants() } else { Vec::new() };
        let (budget, files, search) = (self.context.expenses.budget().clone(), self.files, self.overrides.search);
        // A net is lowered alone, with guessed bounds, to see whether they hold.
        let can_reach = |foreign, condition: &Expr| {
            let (search, overrides) = (search.ok_or(Limit::Method)?, Overrides::default());
            let mut reader = Reader::new(files, &overrides, EvaluationState::new(None, &budget));
            reader.sources.add(&file.path, String::new());
            reader.adopt(foreign, ScopeId::default(), file.span(0..0));
            let (sources, program, mut context, mut diagnostics) = reader.finish();
            let model = resolve(&sources, program, &mut context, &mut diagnostics);
            search(&model.ok_or(context.expenses.stop.unwrap_or(Limit::Method))?, condition, &budget)
        };
        let (mut found, expenses) = (Vec::new(), RefCell::new(&mut self.context.expenses));
        let mut neighbours = |name: &str, span| {
            let opened = open(&import_path(&file.path, name), Some(span), self.files, &mut self.sources, &mut found);
            opened.ok_or_else(|| {
                let error = found.pop().expect("a file that cannot be opened has an error");
                error.help("an instance's module is in a file of its name, beside this one").into()
            })
        };
        let expense = Expense(&|work, bytes| {
            let mut expenses = expenses.borrow_mut();
            expenses.add(work, bytes);
            expenses.stop.map_or(Ok(()), Err)
        });
        let mut setting = Setting {
            file,
            expense,
            neighbours: &mut neighbours,
            constants: &given,
            budget: &budget,
            can_reach: &can_reach,
            warnings: Vec::new(),
        };
        let result = formats::read(format, &mut setting);
        self.diagnostics.extend(setting.warnings);
        self.diagnostics.append(&mut found);
        match result {
            Ok(foreign) => return Some(foreign),
            Err(Refusal::Error(error)) => self.diagnostics.push(*error),
            Err(Refusal::Stopped(limit)) => self.context.expenses.stop = Some(limit),
        }
        None
    }

    /// A file that is imported in many places is one file, so that each of its mistakes is told once.
    fn open_once(&mut self, path: &Path, import: Option<Span>) -> Option<Arc<SourceFile>> {
        if let Some(file) = self.opened.get(path) {
            return Some(file.clone());
        }
        let file = open(path, import, self.files, &mut self.sources, &mut self.diagnostics)?;
        self.opened.insert(path.into(), file.clone());
        Some(file)
    }
}
