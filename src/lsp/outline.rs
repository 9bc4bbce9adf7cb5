//! What a document declares, with what each block declares under it.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Url,
};

use super::workspace::{Refusal, Workspace};
use crate::base::wording::clip;
use crate::source::{SourceFile, Span};
use crate::syntax::{Declared, DefinitionBody, Header, Item, Parser, Statement, StatementKind};

/// Of one list. Nobody reads further in an outline.
const MOST_NAMES: usize = 1000;

struct OpenBlock {
    kind: SymbolKind,
    name: Span,
    start: Span,
    /// What was found before it in the block around it.
    siblings: Vec<DocumentSymbol>,
}

pub fn symbols(
    workspace: &Workspace,
    parameters: DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>, Refusal> {
    let file = &workspace.document(&parameters.text_document.uri)?.file;
    #[expect(deprecated, reason = "the struct has no constructor that leaves the field out")]
    let symbol = |kind, name: Span, whole: Span| DocumentSymbol {
        name: clip(&file.text[name.range()], 200).split_whitespace().collect::<Vec<_>>().join(" "),
        kind: workspace.capabilities.symbol_kind(kind),
        range: workspace.capabilities.encoding.range(file, whole),
        selection_range: workspace.capabilities.encoding.range(file, name),
        detail: None,
        tags: None,
        deprecated: None,
        children: None,
    };
    let (mut found, mut open, mut end) = (Vec::new(), Vec::new(), Span::default());
    for statement in Parser::new(file) {
        let span = statement.span;
        end = end.max(span.after());
        match &statement.kind {
            StatementKind::BlockStart(header) => {
                let (kind, name) = match &**header {
                    Header::Automaton { name, .. } => (SymbolKind::CLASS, name.span),
                    _ => (SymbolKind::NAMESPACE, without_last_mark(file, span)),
                };
                open.push(OpenBlock { kind, name, start: span, siblings: std::mem::take(&mut found) });
            }
            StatementKind::BlockEnd => {
                let Some(block) = open.pop() else { continue };
                let children = std::mem::replace(&mut found, block.siblings);
                // A loop or a branch is listed only for the sake of what it declares.
                if block.kind == SymbolKind::CLASS || !children.is_empty() {
                    let children = Some(children);
                    found.push(DocumentSymbol { children, ..symbol(block.kind, block.name, block.start.to(end)) });
                }
            }
            _ => found
                .extend(declared(file, &statement).into_iter().map(|(kind, name, whole)| symbol(kind, name, whole))),
        }
    }
    if workspace.capabilities.nested_symbols {
        return Ok(Some(found.into()));
    }
    let mut flat = Vec::new();
    flatten(found, None, &parameters.text_document.uri, &mut flat);
    Ok(Some(flat.into()))
}

/// The kind, the name and the whole text of each thing that a statement declares.
fn declared(file: &SourceFile, statement: &Statement) -> Vec<(SymbolKind, Span, Span)> {
    let one = |kind, name| vec![(kind, name, statement.span)];
    let each =
        |kind, list: &[Item]| list.iter().take(MOST_NAMES).map(|item| (kind, item.span(), item.span())).collect();
    match &statement.kind {
        StatementKind::Declaration { declared: Declared::States, list } => each(SymbolKind::ENUM_MEMBER, list),
        StatementKind::Declaration { declared: Declared::Events, list } => each(SymbolKind::EVENT, list),
        StatementKind::Variables(variables) => each(SymbolKind::VARIABLE, &variables.names),
        StatementKind::Definition(definition) => {
            let kind = match definition.body {
                DefinitionBody::Const(_) => SymbolKind::CONSTANT,
                DefinitionBody::Let { .. } => SymbolKind::FUNCTION,
                DefinitionBody::Type(_) | DefinitionBody::Enumeration(_) => SymbolKind::ENUM,
            };
            one(kind, definition.name.span)
        }
        StatementKind::Secret(secret) => {
            secret.name.as_ref().map_or(Vec::new(), |name| one(SymbolKind::CONSTANT, name.span))
        }
        StatementKind::Intruder(intruder) => one(SymbolKind::INTERFACE, intruder.name.span),
        StatementKind::Instance(instance) => one(SymbolKind::OBJECT, instance.name.span),
        StatementKind::Check(check) => {
            let name = check.label.as_ref().map_or(without_last_mark(file, statement.span), |label| label.span);
            one(SymbolKind::FUNCTION, name)
        }
        _ => Vec::new(),
    }
}

fn without_last_mark(file: &SourceFile, statement: Span) -> Span {
    let text = &file.text[statement.range()];
    let trimmed = text.trim_end_matches([';', '{']).trim_end();
    file.span_of(if trimmed.is_empty() { text } else { trimmed })
}

/// For editors that know no nesting: each symbol names the one that it is in.
fn flatten(symbols: Vec<DocumentSymbol>, container: Option<&str>, url: &Url, flat: &mut Vec<SymbolInformation>) {
    for symbol in symbols {
        #[expect(deprecated, reason = "the struct has no constructor that leaves the field out")]
        flat.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            location: Location { uri: url.clone(), range: symbol.range },
            container_name: container.map(String::from),
            tags: None,
            deprecated: None,
        });
        flatten(symbol.children.unwrap_or_default(), Some(&symbol.name), url, flat);
    }
}
