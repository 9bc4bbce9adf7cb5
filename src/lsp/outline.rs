//! A document's symbols, nested or flat.

use lsp_types::{DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, Url};

use super::capabilities::Capabilities;
use super::workspace::Workspace;
use crate::api::editor::{OutlineEntry, Refusal, SourceFile};

pub fn symbols(
    workspace: &Workspace,
    parameters: DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>, Refusal> {
    let document = workspace.document(&parameters.text_document.uri)?;
    let symbols = nested(workspace.buffer(document).outline(), &document.file, &workspace.capabilities);
    if workspace.capabilities.nested_symbols {
        return Ok(Some(symbols.into()));
    }
    let mut flat = Vec::new();
    flatten(symbols, None, &document.url, &mut flat);
    Ok(Some(flat.into()))
}

fn nested(entries: Vec<OutlineEntry>, file: &SourceFile, capabilities: &Capabilities) -> Vec<DocumentSymbol> {
    #[expect(deprecated, reason = "the struct has no constructor that leaves the field out")]
    let symbol = |entry: OutlineEntry| DocumentSymbol {
        name: entry.name,
        kind: capabilities.symbol_kind(entry.icon),
        range: capabilities.encoding.range(file, entry.whole),
        selection_range: capabilities.encoding.range(file, entry.name_span),
        children: entry.children.map(|children| nested(children, file, capabilities)),
        detail: None,
        tags: None,
        deprecated: None,
    };
    entries.into_iter().map(symbol).collect()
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
