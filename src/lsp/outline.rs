//! What a document declares, with each automaton's own under it.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Url,
};

use super::workspace::{Refusal, Workspace};
use crate::source::Span;
use crate::syntax::{Declared, Header, Parser, StatementKind};
use crate::wording::clip;

const MOST_NAMES: usize = 1000;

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
    let (mut top_level, mut block) = (Vec::new(), None::<(Span, Span, Vec<DocumentSymbol>)>);
    let (mut end, mut inner_blocks) = (Span::default(), 0);
    for statement in Parser::new(file) {
        let (span, siblings) = (statement.span, block.as_mut().map_or(&mut top_level, |(.., children)| children));
        end = end.max(span.after());
        match statement.kind {
            StatementKind::Declaration { declared: declared @ (Declared::States | Declared::Events), list } => {
                let kind = if declared == Declared::States { SymbolKind::ENUM_MEMBER } else { SymbolKind::EVENT };
                siblings.extend(list.iter().take(MOST_NAMES).map(|item| symbol(kind, item.span(), item.span())));
            }
            StatementKind::Secret(secret) => {
                siblings.extend(secret.name.as_ref().map(|name| symbol(SymbolKind::CONSTANT, name.span, span)))
            }
            StatementKind::Intruder(intruder) => siblings.push(symbol(SymbolKind::INTERFACE, intruder.name.span, span)),
            StatementKind::Instance(instance) => siblings.push(symbol(SymbolKind::OBJECT, instance.name.span, span)),
            StatementKind::Check(check) => {
                let text = file.span_of(file.text[span.range()].trim_end_matches(';'));
                siblings.push(symbol(
                    SymbolKind::FUNCTION,
                    check.label.as_ref().map_or(text, |label| label.span),
                    span,
                ));
            }
            StatementKind::BlockStart(header) => match *header {
                Header::Automaton { name, .. } => (block, inner_blocks) = (Some((name.span, span, Vec::new())), 0),
                _ => inner_blocks += 1,
            },
            StatementKind::BlockEnd if inner_blocks > 0 => inner_blocks -= 1,
            StatementKind::BlockEnd => {
                let close = |(name, start, children): (_, Span, _)| DocumentSymbol {
                    children: Some(children),
                    ..symbol(SymbolKind::CLASS, name, start.to(end))
                };
                top_level.extend(block.take().map(close));
            }
            _ => {}
        }
    }
    if workspace.capabilities.nested_symbols {
        return Ok(Some(top_level.into()));
    }
    let mut flat = Vec::new();
    flatten(top_level, None, &parameters.text_document.uri, &mut flat);
    Ok(Some(flat.into()))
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
