//! Edits that the server offers: quick fixes, and formatting.

use std::collections::HashMap;

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DocumentFormattingParams, Location, TextEdit,
    Url, WorkspaceEdit,
};

use super::publish;
use super::workspace::{Document, Refusal, Workspace};
use crate::base::property::Property;
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::fix;
use crate::lower::Loaded;
use crate::lower::occurrences::{Form, Index, Kind};
use crate::model::{OpacityCheck, Question};
use crate::report::Finding;
use crate::source::{FileId, SourceFile, Sources, Span, literal, spelled};
use crate::syntax::{self, Parser, TokenKind, tokens};
use crate::verdict::LargestK;

/// Of the diagnostics in a selection, since a menu of more would not be read.
const MOST_MENDED: usize = 20;

pub fn format(workspace: &Workspace, parameters: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>, Refusal> {
    let file = &workspace.document(&parameters.text_document.uri)?.file;
    // A file with syntax errors is left alone without a complaint, since editors format on every save.
    let Ok(new_text) = syntax::format(file) else { return Ok(None) };
    let range = workspace.capabilities.encoding.range(file, file.span(0..file.text.len()));
    if new_text == file.text {
        return Ok(Some(Vec::new()));
    }
    Ok(Some(vec![TextEdit { range, new_text: file.with_own_line_ends(new_text) }]))
}

pub fn quick_fixes(workspace: &Workspace, parameters: CodeActionParams) -> Result<Option<CodeActionResponse>, Refusal> {
    let document = workspace.document(&parameters.text_document.uri)?;
    let is_wanted = parameters
        .context
        .only
        .is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX) || kinds.contains(&CodeActionKind::EMPTY));
    if !is_wanted || !workspace.capabilities.code_actions {
        return Ok(None);
    }
    let loaded = workspace.loaded(document);
    let [start, end] = [parameters.range.start, parameters.range.end]
        .map(|position| workspace.capabilities.encoding.offset(&document.file, position));
    let is_here = |span: Span| span.file == FileId::default() && span.start() <= end && start <= span.end();
    let mut actions = Actions { workspace, document, loaded: &loaded, list: Vec::new() };
    let mut index = None;
    for diagnostic in loaded.diagnostics.iter().filter(|diagnostic| is_here(diagnostic.primary.span)).take(MOST_MENDED)
    {
        if let Some(fix) = &diagnostic.fix {
            let verb = if fix.span.range().is_empty() { "Insert" } else { "Change to" };
            let title = format!("{verb} {}", code(&fix.replacement));
            actions.offer(title, &loaded.sources, vec![(fix.span, fix.replacement.clone())], diagnostic, "");
        }
        if matches!(diagnostic.code, Code::UnknownState | Code::UnknownEvent) {
            let index = index.get_or_insert_with(|| workspace.index(document));
            if let Some((title, edit)) = declaration(index, diagnostic.primary.span) {
                actions.offer(title, &index.sources, vec![edit], diagnostic, "");
            }
        }
    }
    for (question, result) in loaded.model.iter().flat_map(|model| model.checks.all()).zip(&document.analysis.results) {
        if let (Question::Opacity(check), Some(finding)) = (question, &result.finding)
            && (is_here(check.heading.span) || is_here(finding.diagnostic.primary.span))
        {
            actions.offer_for_leak(check, finding, result.largest_k);
        }
    }
    Ok(Some(actions.list.into_iter().map(Into::into).collect()))
}

struct Actions<'a> {
    workspace: &'a Workspace,
    document: &'a Document,
    loaded: &'a Loaded,
    list: Vec<CodeAction>,
}

impl Actions<'_> {
    fn offer_for_leak(&mut self, check: &OpacityCheck, finding: &Finding, largest_k: Option<LargestK>) {
        let (file, sources) = (&self.document.file, &self.loaded.sources);
        if let Some(hiding) = self.document.analysis.hidings.get(&check.view.intruder).filter(|_| fix::is_target(check))
        {
            let signals = listing(hiding.signals.iter().map(|signal| code(spelled(signal))), "and");
            let edits = hiding.edits.iter().map(|edit| (file.span(edit.range.clone()), edit.text.clone())).collect();
            let title = format!("Hide {signals} from the intruder, which ends the leak");
            self.offer(title, sources, edits, &finding.diagnostic, &finding.subject);
        }
        if let Some(LargestK::Finite(k)) = largest_k
            && let Some(edit) = lower_k(file, check, k)
        {
            let title = format!("Lower K to {k}, the largest that holds");
            self.offer(title, sources, vec![edit], &finding.diagnostic, &finding.subject);
        }
    }

    /// The checks of one loop share their place, and so may come up with the same action.
    fn offer(
        &mut self,
        title: String,
        sources: &Sources,
        edits: Vec<(Span, String)>,
        diagnostic: &Diagnostic,
        subject: &str,
    ) {
        let mut changes = HashMap::<Url, Vec<TextEdit>>::new();
        for (span, new_text) in edits {
            let Some(Location { uri, range }) = self.workspace.location(self.document, sources, span) else { return };
            changes
                .entry(uri)
                .or_default()
                .push(TextEdit { range, new_text: self.document.file.with_own_line_ends(new_text) });
        }
        let edit = Some(WorkspaceEdit::new(changes));
        if self.list.iter().all(|other| other.edit != edit) {
            let converted = publish::convert(self.workspace, self.document, self.loaded, diagnostic, subject);
            let diagnostics = converted.map(|(_, diagnostic)| vec![diagnostic]);
            self.list.push(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics,
                edit,
                ..Default::default()
            });
        }
    }
}

/// Adds the name to the last declaration of its kind, or else declares it before its statement.
fn declaration(index: &Index, used: Span) -> Option<(String, (Span, String))> {
    // An indexed name is more than one token, and its family is not declared by naming one member.
    let (symbol, _) = index.at(used.start()).filter(|&(_, span)| span == used)?;
    let noun = match &symbol.kind {
        Kind::Event => "event",
        Kind::State(None) if index.has_blocks() => return None,
        Kind::State(_) => "state",
        _ => return None,
    };
    let (name, file) = (literal(&symbol.name), index.sources.root());
    let edit = match index
        .definitions(&symbol.kind)
        .rfind(|definition| matches!(symbol.kind, Kind::State(_)) && !matches!(definition.form, Form::Foreign(_)))
    {
        Some(last) => (after_indices(index.sources.file(last.span.file), last.span), format!(", {name}")),
        None => match top_level_events(file).filter(|_| symbol.kind == Kind::Event) {
            Some(last) => (last.after(), format!(", {name}")),
            None => {
                let start = Parser::new(file).find(|statement| statement.span.touches(used.end()))?.span.start();
                let line = &file.text[file.line_range(file.line_index(start))?];
                (file.span(start..start), format!("{noun}s {name};\n{}", &line[..line.len() - line.trim_start().len()]))
            }
        },
    };
    Some((format!("Declare the {noun} {}", code(&name)), edit))
}

/// The place just after a name and any indices that follow it.
fn after_indices(file: &SourceFile, name: Span) -> Span {
    let (mut end, mut depth) = (name.after(), 0);
    for token in tokens(file, name.end()..file.text.len()) {
        match token.kind {
            TokenKind::open_bracket => depth += 1,
            _ if depth == 0 => break,
            TokenKind::close_bracket => depth -= 1,
            _ => {}
        }
        end = token.span.after();
    }
    end
}

/// The last event declared outside any block. In a block, a declaration would make that automaton know it.
fn top_level_events(file: &SourceFile) -> Option<Span> {
    use syntax::{Declared, StatementKind};
    let (mut last, mut depth) = (None, 0);
    for statement in Parser::new(file) {
        match statement.kind {
            StatementKind::BlockStart(_) => depth += 1,
            StatementKind::BlockEnd => depth -= 1,
            StatementKind::Declaration { declared: Declared::Events, list } if depth == 0 => {
                last = list.last().map(|item| item.span())
            }
            _ => {}
        }
    }
    last
}

fn lower_k(file: &SourceFile, check: &OpacityCheck, k: u64) -> Option<(Span, String)> {
    let Property::InfiniteStep(strength) = check.property else { return Some((check.bound?, k.to_string())) };
    let words: Vec<_> = tokens(file, check.heading.span.range()).filter(|token| !token.is_comment()).collect();
    let property = words.windows(4).find(|words| words[0].is_word("infinite") && words[2].is_word("step"))?;
    Some((property[0].span.to(property[3].span), Property::KStep(strength, k).to_string()))
}
