//! The one pass over a file's statements, and the writing out of loops and choices.
//!
//! A definition is known throughout its braces, so a statement that may use one has to wait for the
//! last of them. Statements are therefore taken as they come only up to the first that has something
//! to evaluate. A large flat file has none, and is never held in memory as a tree.

use std::rc::Rc;

use super::bulk;
use super::evaluate::{Bindings, Failed, Outcome};
use super::reader::{Held, Place, Reader};
use super::scope::ScopeId;
use crate::base::limits;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Type;
use crate::source::{SourceFile, Span};
use crate::syntax::{Binders, Expression, Header, Item, Parser, Statement, StatementKind, StatementTree};

impl Reader<'_> {
    pub fn read_des(&mut self, mut place: Place, held: &mut Held) {
        let (file, outer) = (place.origin.file.clone(), place.scope);
        let mut parser = Parser::new(&file);
        let mut header_span = Span::default();
        loop {
            if held.is_empty() {
                self.plain_transitions(&mut parser, &file, self.context.scopes.draft(place.scope));
            }
            let Some(statement) = self.next_statement(&mut parser, !held.is_empty()) else { break };
            match &statement.kind {
                // Only an automaton's block is entered here. Others are taken whole.
                StatementKind::BlockEnd => {
                    if place.scope != outer {
                        self.evaluator().note_extent(place.scope, parser.block_extent(header_span, statement.span));
                    }
                    place.scope = outer;
                }
                StatementKind::BlockStart(header) if held.is_empty() && is_plain(&statement.kind) => {
                    place.scope = self.open_automaton(header, &place, statement.span).unwrap_or(outer);
                    header_span = statement.span;
                }
                kind if held.is_empty() && is_plain(kind) => self.obey(&statement, &place),
                _ => {
                    let node = self.node(&mut parser, statement);
                    self.gather(&node, &place, held);
                }
            }
        }
        if !parser.diagnostics.is_empty() {
            self.note_unread_text();
        }
        self.diagnostics.append(&mut parser.diagnostics);
    }

    /// `None` at the end of the text, and where the budget is used up.
    fn next_statement(&mut self, parser: &mut Parser, is_kept: bool) -> Option<Statement> {
        let statement = parser.next()?;
        // The grammar takes about 300 ns for each byte, and a tree is some 16 times as large as its text.
        let bytes = statement.span.range().len() as u64;
        self.context.expenses.add(30 * bytes, if is_kept { 16 * bytes } else { 0 }).then_some(statement)
    }

    /// The statement that was just read, with the rest of its block if it starts one.
    fn node(&mut self, parser: &mut Parser, statement: Statement) -> Rc<StatementTree> {
        let (mut body, mut extent) = (Vec::new(), statement.span);
        if let StatementKind::BlockStart(_) = statement.kind {
            while let Some(inner) = self.next_statement(parser, true) {
                if let StatementKind::BlockEnd = inner.kind {
                    extent = parser.block_extent(statement.span, inner.span);
                    break;
                }
                body.push(self.node(parser, inner));
            }
        }
        Rc::new(StatementTree { statement, body, extent })
    }

    /// Takes a run of single transitions, which is nearly all of a large file.
    #[inline(never)]
    fn plain_transitions(&mut self, parser: &mut Parser, file: &SourceFile, draft: usize) {
        // Other threads join in where the run has been long. If they meet its end, the next has to be longer.
        let (mut taken, mut long_run) = (0usize, 256);
        while !self.must_stop()
            && let Some(names) = parser.next_transition()
        {
            self.transition(&file.text, draft, names);
            taken += 1;
            if taken == long_run && self.overrides.threads > 1 {
                let count = self.transitions_in_bulk(parser, file, draft);
                (taken, long_run) = (0, if count < 100 * long_run { 4 * long_run } else { long_run });
            }
        }
    }

    /// Says how many it has read.
    fn transitions_in_bulk(&mut self, parser: &mut Parser, file: &SourceFile, draft: usize) -> usize {
        let own = &mut self.program.drafts[draft];
        let before = own.written.len();
        parser.skip_transitions_to(bulk::read(file, parser.offset(), own, self.overrides.threads));
        let (count, room) = (own.written.len() - before, self.room());
        // The error for too many points at the first that is over the limit, as it does without threads.
        if let Some(&span) =
            self.program.drafts[draft].written[before..].iter().take(room.saturating_add(1)).next_back()
        {
            self.afford(count as u64, span);
        }
        count
    }

    /// Takes in a definition or the content of an import, and holds any other statement.
    fn gather(&mut self, node: &Rc<StatementTree>, place: &Place, held: &mut Held) {
        match &node.statement.kind {
            StatementKind::Definition(definition) => {
                self.evaluator().define(definition, place.scope).ok();
            }
            &StatementKind::Import { path } => self.import(path, place, held),
            _ => held.push((node.clone(), place.clone())),
        }
    }

    /// Obeys the held statements of a scope, whose definitions are those from `first_definition` on.
    pub fn write_out(&mut self, held: Held, first_definition: usize) {
        self.evaluator().settle_definitions(first_definition);
        // Whether a branch of the present `if` has been taken, or could not be told.
        let mut is_decided = false;
        let is_indexing = self.evaluator().is_indexing();
        for (node, place) in held {
            let span = node.statement.span;
            if self.evaluator().keep(1, span).is_err() {
                return;
            }
            let StatementKind::BlockStart(header) = &node.statement.kind else {
                self.refuse_index_as_state(&node.statement, place.scope);
                self.obey(&node.statement, &place);
                continue;
            };
            let draft = self.context.scopes.draft(place.scope);
            self.program.drafts[draft].may_lack_states |= has_on(&node);
            let outcome = match &**header {
                Header::Automaton { .. } => self
                    .open_automaton(header, &place, span)
                    .and_then(|scope| self.block(&node, &place.with_scope(scope), span)),
                Header::For(binders) => self.repeat(binders, &node, &place),
                Header::If(condition) => self.branch(Some(condition), &node, &place, &mut is_decided),
                Header::Else(_) if is_decided && !is_indexing => {
                    self.switch_off(&node, &place);
                    Ok(())
                }
                Header::Else(condition) => self.branch(condition.as_ref(), &node, &place, &mut is_decided),
                Header::Broken if is_indexing => self.branch(None, &node, &place, &mut is_decided),
                Header::Broken => {
                    is_decided = true;
                    Err(Failed)
                }
            };
            if outcome.is_err() {
                self.program.damage.skip_block();
                self.note_unread_text();
            }
        }
    }

    fn repeat(&mut self, binders: &Binders, node: &StatementTree, place: &Place) -> Outcome<()> {
        let (mut nested, mut outer) = (vec![binders], node);
        while let Some((binders, inner)) = loop_within(outer) {
            nested.push(binders);
            outer = inner;
        }
        self.evaluator().refuse_huge_loop(&nested, place.scope)?;
        let mut bindings = Bindings::new(binders, place.scope, node.extent);
        let mut is_empty = true;
        while let Some(scope) = self.evaluator().next_binding(&mut bindings)? {
            self.block(node, &place.with_scope(scope), binders.span)?;
            is_empty = false;
        }
        if is_empty || binders.filter.is_some() {
            self.switch_off(node, place);
        }
        Ok(())
    }

    fn branch(
        &mut self,
        condition: Option<&Expression>,
        node: &StatementTree,
        place: &Place,
        is_decided: &mut bool,
    ) -> Outcome<()> {
        *is_decided = true;
        if let Some(condition) = condition
            && self.evaluator().constant(condition, place.scope, Type::Bool)? == 0
            && !self.evaluator().is_indexing()
        {
            *is_decided = false;
            self.switch_off(node, place);
            return Ok(());
        }
        let scope = self.open_scope(place.scope);
        self.block(node, &place.with_scope(scope), node.statement.span)
    }

    fn open_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.context.scopes.open(parent, self.context.scopes.draft(parent))
    }

    fn block(&mut self, node: &StatementTree, place: &Place, span: Span) -> Outcome<()> {
        self.evaluator().note_extent(place.scope, node.extent);
        self.evaluator().keep(1, span)?;
        if self.depth >= limits::NESTING {
            let message = format!("with imports, blocks are nested deeper than the limit of {}", limits::NESTING);
            let error = Diagnostic::new(Code::TooLarge, span, message).help("one `for` takes any number of indices");
            return Err(self.evaluator().report(error));
        }
        let (mut held, first_definition) = (Held::new(), self.context.scopes.definitions.len());
        for inner in &node.body {
            self.gather(inner, place, &mut held);
        }
        self.depth += 1;
        self.write_out(held, first_definition);
        self.depth -= 1;
        Ok(())
    }
}

/// Whether the statement can be taken in without evaluating anything yet.
fn is_plain(kind: &StatementKind) -> bool {
    let has_no_index = |list: &[Item]| !list.iter().any(Item::is_indexed);
    match kind {
        StatementKind::Declaration { list, .. } => has_no_index(list),
        StatementKind::Secret(secret) => secret.name.as_ref().is_none_or(|name| name.indices.is_empty()),
        StatementKind::Intruder(intruder) => intruder.name.indices.is_empty(),
        StatementKind::Instance(instance) => instance.name.indices.is_empty() && has_no_index(&instance.arguments),
        StatementKind::BlockStart(header) => match &**header {
            Header::Automaton { name, parameters, .. } => name.indices.is_empty() && has_no_index(parameters),
            _ => false,
        },
        StatementKind::Variables(_) | StatementKind::Definition(_) | StatementKind::Import { .. } => false,
        _ => true,
    }
}

/// The first loop in a block, unless the block may define a name that its domains use.
fn loop_within(block: &StatementTree) -> Option<(&Binders, &StatementTree)> {
    let mut first = None;
    for node in &block.body {
        match &node.statement.kind {
            StatementKind::Definition(_) | StatementKind::Import { .. } => return None,
            StatementKind::BlockStart(header) if let Header::For(binders) = &**header => {
                first.get_or_insert((binders, &**node));
            }
            _ => {}
        }
    }
    first
}

/// Whether a loop or a choice holds an `on`, even if it is never written out.
fn has_on(node: &StatementTree) -> bool {
    match &node.statement.kind {
        StatementKind::Transitions(transitions) => transitions.is_on(),
        StatementKind::BlockStart(header) if !matches!(**header, Header::Automaton { .. }) => {
            node.body.iter().any(|inner| has_on(inner))
        }
        _ => false,
    }
}
