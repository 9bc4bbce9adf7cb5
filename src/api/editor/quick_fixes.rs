//! Edits that mend a diagnostic or end a leak.

use std::ops::Range;

use super::analysis::{Analysis, CheckResult};
use super::buffer::{Buffer, Edit, FileSpan};
use super::message::EditorDiagnostic;
use crate::base::property::Property;
use crate::base::threads::with_deep_stack;
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::occurrences::{Form, Index, NameKind};
use crate::model::{OpacityCheck, Question};
use crate::source::{FileId, SourceFile, Span, literal, spelled};
use crate::syntax::{self, Parser, TokenKind, tokens};
use crate::verdict::LargestK;

/// Of the diagnostics in a selection, since a menu of more would not be read.
const MOST_MENDED: usize = 20;

pub struct QuickFix<'a> {
    pub title: String,
    pub edits: Vec<Edit<'a>>,
    pub mends: EditorDiagnostic<'a>,
}

/// A title and its edits.
type Remedy<'a> = (String, Vec<Edit<'a>>);

impl Buffer<'_> {
    /// For whatever the selection touches. The analysis must be of this buffer's text.
    pub fn quick_fixes<'a>(&'a self, selection: Range<usize>, analysis: &'a Analysis) -> Vec<QuickFix<'a>> {
        let Some(loaded) = &analysis.loaded else { return Vec::new() };
        let is_here = |span: Span| {
            span.file == FileId::default() && span.start() <= selection.end && selection.start <= span.end()
        };
        let mut fixes = Vec::new();
        let mut offer = |(title, edits): Remedy<'a>, diagnostic: &Diagnostic, subject: &str| {
            fixes.push(QuickFix { title, edits, mends: EditorDiagnostic::new(diagnostic, subject, &loaded.sources) });
        };
        for diagnostic in loaded.diagnostics.iter().filter(|each| is_here(each.primary.span)).take(MOST_MENDED) {
            if let Some(fix) = &diagnostic.fix {
                let verb = if fix.span.range().is_empty() { "Insert" } else { "Change to" };
                let edit = Edit::new(FileSpan::of(fix.span, &loaded.sources), fix.replacement.clone());
                offer((format!("{verb} {}", code(&fix.replacement)), vec![edit]), diagnostic, "");
            }
            if matches!(diagnostic.code, Code::UnknownState | Code::UnknownEvent)
                && let Some(remedy) = with_deep_stack(|| declaration(self.index(), diagnostic.primary.span))
            {
                offer(remedy, diagnostic, "");
            }
        }
        for (question, result) in analysis.questions().into_iter().zip(&analysis.results) {
            let Some(finding) = result.findings.first() else { continue };
            if is_here(question.heading().span) || is_here(finding.diagnostic.primary.span) {
                for remedy in
                    [self.hiding(question, result, analysis), self.lower_k(question, result)].into_iter().flatten()
                {
                    offer(remedy, &finding.diagnostic, &finding.subject);
                }
            }
        }
        fixes
    }

    fn hiding(&self, question: Question, result: &CheckResult, analysis: &Analysis) -> Option<Remedy<'_>> {
        let hiding = analysis.hidings.get(&result.leaks_to(question)?)?;
        let signals = listing(hiding.signals.iter().map(|signal| code(spelled(signal))), "and");
        let edits = hiding
            .edits
            .iter()
            .map(|edit| Edit::new(self.place(self.file.span(edit.range.clone())), edit.text.clone()));
        Some((format!("Hide {signals} from the intruder, which ends the leak"), edits.collect()))
    }

    fn lower_k(&self, question: Question, result: &CheckResult) -> Option<Remedy<'_>> {
        let (Question::Opacity(check), Some(LargestK::Finite(k))) = (question, result.largest_k) else { return None };
        let (span, text) = with_k(self.file, check, k)?;
        Some((format!("Lower K to {k}, the largest that holds"), vec![Edit::new(self.place(span), text)]))
    }
}

/// Adds the name to the last declaration of its kind, or else declares it before its statement.
fn declaration(index: &Index, used: Span) -> Option<Remedy<'_>> {
    // An indexed name is more than one token, and its family is not declared by naming one member.
    let (symbol, _) = index.at(used.start()).filter(|&(_, span)| span == used)?;
    let noun = match &symbol.kind {
        NameKind::Event => "event",
        NameKind::State(None) if index.has_blocks() => return None,
        NameKind::State(_) => "state",
        _ => return None,
    };
    let (name, file) = (literal(&symbol.name), index.sources.root());
    let (span, text) = match index
        .definitions(&symbol.kind)
        .rfind(|definition| matches!(symbol.kind, NameKind::State(_)) && !matches!(definition.form, Form::Foreign(_)))
    {
        Some(last) => (after_indices(index.sources.file(last.span.file), last.span), format!(", {name}")),
        None => match top_level_events(file).filter(|_| symbol.kind == NameKind::Event) {
            Some(last) => (last.after(), format!(", {name}")),
            None => {
                let start = Parser::new(file).find(|statement| statement.span.touches(used.end()))?.span.start();
                let line = &file.text[file.line_range(file.line_index(start))?];
                (file.span(start..start), format!("{noun}s {name};\n{}", &line[..line.len() - line.trim_start().len()]))
            }
        },
    };
    Some((format!("Declare the {noun} {}", code(&name)), vec![Edit::new(FileSpan::of(span, &index.sources), text)]))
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

fn with_k(file: &SourceFile, check: &OpacityCheck, k: u64) -> Option<(Span, String)> {
    let Property::InfiniteStep(strength) = check.property else { return Some((check.bound?, k.to_string())) };
    let words: Vec<_> = tokens(file, check.heading.span.range()).filter(|token| !token.is_comment()).collect();
    let property = words.windows(4).find(|words| words[0].is_word("infinite") && words[2].is_word("step"))?;
    Some((property[0].span.to(property[3].span), Property::KStep(strength, k).to_string()))
}
