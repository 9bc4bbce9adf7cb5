//! pest's pairs to statements.

use std::rc::Rc;

use pest::iterators::{Pair, Pairs};

use super::builder::{Builder, child, children};
use super::expression::{Expression, IndexedName};
use super::grammar::Rule;
use super::name::unquoted;
use super::tree::{
    Declared, Definition, DefinitionBody, Guard, Header, Hop, Instance, Intruder, Item, List, Secret, SecretBody,
    Sight, Statement, StatementKind, Transitions, Update, Variables,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

impl Builder<'_> {
    pub fn statement(&mut self, pairs: Pairs<Rule>) -> Statement {
        let mut pairs = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
        let body = pairs.next().expect("a statement is not empty");
        let span = self.span(&body);
        let span = pairs.next().map_or(span, |semicolon| span.to(self.span(&semicolon)));
        let kind = match body.as_rule() {
            Rule::transitions | Rule::self_loops => self.transitions(&body),
            Rule::declaration => self.declaration(&body),
            Rule::variables => {
                let (names, mut parts) = (self.list(child(&body, Rule::list)), self.expressions(&body));
                StatementKind::Variables(Variables { names, domain: parts.remove(0), first: parts.pop() }.into())
            }
            Rule::initially => StatementKind::Initially(self.only_expression(&body).into()),
            Rule::prior => StatementKind::Prior(self.only_expression(&body).into()),
            Rule::marked => StatementKind::Marked(self.alternatives(&body).into()),
            Rule::constant | Rule::abbreviation | Rule::type_definition => self.definition(&body, span),
            Rule::secret => StatementKind::Secret(self.secret(&body).into()),
            Rule::intruder => {
                let name = self.indexed(&child(&body, Rule::indexed));
                let sights = children(&body, Rule::sight).map(|sight| self.sight(&sight)).collect();
                StatementKind::Intruder(Intruder { name, sights }.into())
            }
            Rule::instance => StatementKind::Instance(Box::new(Instance {
                name: self.indexed(&child(&body, Rule::indexed)),
                template: self.names(&body)[0],
                arguments: self.list(child(&body, Rule::list)),
                monitor: children(&body, Rule::kw_monitor).next().map(|keyword| self.span(&keyword)),
            })),
            Rule::import => {
                let written = child(&body, Rule::string);
                let path = self.name(&written);
                if unquoted(written.as_str()).is_some() {
                    StatementKind::Import { path }
                } else {
                    StatementKind::Garbled
                }
            }
            Rule::check => StatementKind::Check(self.check(&body).into()),
            Rule::block_start | Rule::for_start | Rule::if_start | Rule::else_start => {
                StatementKind::BlockStart(self.header(&body).into())
            }
            Rule::block_end => StatementKind::BlockEnd,
            _ => StatementKind::Empty,
        };
        Statement { kind, span }
    }

    fn header(&mut self, start: &Pair<Rule>) -> Header {
        match start.as_rule() {
            Rule::for_start => Header::For(self.binders(&child(start, Rule::binders))),
            Rule::if_start => Header::If(self.only_expression(start)),
            Rule::else_start => Header::Else(self.expressions(start).pop()),
            _ => Header::Automaton {
                name: self.indexed(&child(start, Rule::indexed)),
                parameters: children(start, Rule::list).flat_map(|list| self.list(list)).collect(),
                is_monitor: children(start, Rule::kw_monitor).next().is_some(),
            },
        }
    }

    fn transitions(&mut self, body: &Pair<Rule>) -> StatementKind {
        let mut lists = children(body, Rule::list).map(|list| self.list(list));
        let sources = if body.as_rule() == Rule::transitions { lists.next() } else { None };
        let mut hops = Vec::new();
        while let Some(events) = lists.next() {
            hops.push(Hop { events, targets: lists.next().unwrap_or_default() });
        }
        let (guard, weight) = (self.guard(body), self.expression_in(body, Rule::weight));
        let updates = self.updates(body);
        let transitions = Transitions { sources: sources.unwrap_or_default(), hops, guard, weight, updates };
        match (&transitions.sources[..], &transitions.hops[..], transitions.first_clause()) {
            (&[Item::Name(source)], [hop], None) => {
                if let (&[Item::Name(event)], &[Item::Name(target)]) = (&hop.events[..], &hop.targets[..]) {
                    return StatementKind::Transition { source, event, target };
                }
            }
            (_, [_, second, ..], Some(clause)) => {
                let message = "a chain of arrows cannot have `when`, `weight` or `do`";
                let error = Diagnostic::new(Code::BadArrow, clause, message)
                    .label("which arrow is this for?")
                    .also(second.events[0].span(), "a second arrow");
                self.diagnostics.push(error.help("give each arrow a statement of its own"));
            }
            _ => {}
        }
        StatementKind::Transitions(transitions.into())
    }

    fn guard(&mut self, parent: &Pair<Rule>) -> Option<Guard> {
        let guard = children(parent, Rule::guard).next()?;
        let condition = self.only_expression(&guard);
        Some(Guard { span: self.span(&guard).to(condition.span), condition })
    }

    fn updates(&mut self, parent: &Pair<Rule>) -> Vec<Update> {
        let mut updates = Vec::new();
        for pair in parent.clone().into_inner() {
            match pair.as_rule() {
                Rule::update => updates.push(Update::Assignment {
                    place: self.primary(child(&pair, Rule::reference)),
                    value: self.only_expression(&pair),
                }),
                Rule::each_update => updates.push(Update::Each {
                    binders: self.binders(&child(&pair, Rule::binders)),
                    updates: self.updates(&pair),
                    span: self.span(&pair),
                }),
                _ => {}
            }
        }
        updates
    }

    fn declaration(&mut self, body: &Pair<Rule>) -> StatementKind {
        let keyword = body.clone().into_inner().next().and_then(|keyword| Declared::from_keyword(keyword.as_str()));
        let declared = keyword.expect("a declaration starts with its keyword");
        StatementKind::Declaration { declared, list: self.list(child(body, Rule::list)) }
    }

    fn definition(&mut self, pair: &Pair<Rule>, span: Span) -> StatementKind {
        let (mut names, mut parts) = (self.names(pair), self.expressions(pair));
        let name = names.remove(0);
        let body = match pair.as_rule() {
            Rule::constant => DefinitionBody::Const(parts.remove(0)),
            Rule::abbreviation => DefinitionBody::Let { parameters: names, body: parts.remove(0) },
            // A comma after a single name makes it an enumeration of one.
            _ if parts.len() == 1 && children(pair, Rule::comma).next().is_none() => {
                DefinitionBody::Type(parts.remove(0))
            }
            _ => {
                let is_name =
                    |part: &&Expression| part.bare_name().is_some_and(|name| !name.is_number(&self.file.text));
                if let Some(other) = parts.iter().find(|part| !is_name(part)) {
                    let error = Diagnostic::new(Code::BadDomain, other.span, "an enumeration lists only names")
                        .help("write names, as in `type Colour = red, green;`, or one range: `type Digit = 0..9;`");
                    self.diagnostics.push(error);
                    return StatementKind::Garbled;
                }
                DefinitionBody::Enumeration(parts.iter().filter_map(Expression::bare_name).collect())
            }
        };
        StatementKind::Definition(Definition { name, body, span }.into())
    }

    fn secret(&mut self, pair: &Pair<Rule>) -> Secret {
        let name = children(pair, Rule::indexed).next().map(|name| self.indexed(&name));
        let Some(value) = children(pair, Rule::secret_value).next() else {
            return Secret { name, body: SecretBody::Condition(self.alternatives(pair)) };
        };
        let parts = self.expressions(&value);
        let among = self.expression_in(&value, Rule::among);
        let span = self.span(&value).to(among.as_ref().unwrap_or(&parts[parts.len() - 1]).span);
        Secret { name, body: SecretBody::Value { parts, among, guard: self.guard(&value), span } }
    }

    fn sight(&mut self, sight: &Pair<Rule>) -> Sight {
        let events = children(sight, Rule::list).chain(children(sight, Rule::single));
        Sight {
            events: events.flat_map(|list| self.list(list)).collect(),
            alias: children(sight, Rule::indexed).next().map(|alias| self.indexed(&alias)),
        }
    }

    fn list(&mut self, list: Pair<Rule>) -> List {
        let (mut items, mut ends_range) = (List::new(), false);
        for pair in list.into_inner() {
            match (pair.as_rule(), items.last_mut()) {
                (Rule::name, Some(item)) if ends_range => *item = Item::Range(item.first(), self.name(&pair)),
                (Rule::name, _) => items.push(Item::Name(self.name(&pair))),
                (Rule::index, Some(Item::Indexed(indexed))) => self.add_index(Rc::make_mut(indexed), &pair),
                (Rule::index, Some(item)) => {
                    let mut indexed = item.first().into();
                    self.add_index(&mut indexed, &pair);
                    *item = Item::Indexed(indexed.into());
                }
                _ => {}
            }
            ends_range = pair.as_rule() == Rule::dots;
        }
        items
    }

    pub fn indexed(&mut self, pair: &Pair<Rule>) -> IndexedName {
        self.indexed_names(pair).remove(0)
    }

    pub fn alternatives(&mut self, parent: &Pair<Rule>) -> Expression {
        Expression::alternatives(self.expressions(&child(parent, Rule::alternatives)))
    }

    /// The expression in an optional part, such as `among 3`.
    pub fn expression_in(&mut self, parent: &Pair<Rule>, part: Rule) -> Option<Expression> {
        children(parent, part).next().map(|part| self.only_expression(&part))
    }

    fn only_expression(&mut self, parent: &Pair<Rule>) -> Expression {
        self.expression(child(parent, Rule::expression))
    }
}
