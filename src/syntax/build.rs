//! pest's pairs to the syntax tree.

use pest::iterators::{Pair, Pairs};

use super::grammar::Rule;
use super::name::unquoted;
use super::{Check, Condition, Declared, Hop, Item, List, Name, Sight, Statement, StatementKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::property::{Property, Strength};
use crate::source::{SourceFile, Span};
use crate::wording::code;

pub struct Builder<'a> {
    pub file: &'a SourceFile,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl Builder<'_> {
    pub fn statement(&mut self, pairs: Pairs<Rule>) -> Statement {
        let mut pairs = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
        let body = pairs.next().expect("a statement is not empty");
        let span = self.span(&body);
        let span = pairs.next().map_or(span, |semicolon| span.to(self.span(&semicolon)));
        let kind = match body.as_rule() {
            Rule::transitions => self.transitions(body),
            Rule::declaration => self.declaration(body),
            Rule::secret => {
                let name = self.names(&body).pop();
                StatementKind::Secret { name, condition: self.condition(child(&body, Rule::disjunction)) }
            }
            Rule::intruder => {
                let sights = children(&body, Rule::sight).map(|sight| self.sight(sight)).collect();
                StatementKind::Intruder { name: self.names(&body)[0], sights }
            }
            Rule::block_start => {
                let parameters = children(&body, Rule::list).flat_map(|list| self.list(list)).collect();
                StatementKind::BlockStart { name: self.names(&body)[0], parameters }
            }
            Rule::instance => {
                let (names, arguments) = (self.names(&body), self.list(child(&body, Rule::list)));
                StatementKind::Instance { name: names[0], template: names[1], arguments }
            }
            Rule::import => {
                let written = child(&body, Rule::string);
                let path = self.name(&written);
                if unquoted(written.as_str()).is_some() {
                    StatementKind::Import { path }
                } else {
                    StatementKind::Garbled
                }
            }
            Rule::check => StatementKind::Check(self.check(body)),
            Rule::block_end => StatementKind::BlockEnd,
            _ => StatementKind::Empty,
        };
        Statement { kind, span }
    }

    fn transitions(&mut self, body: Pair<Rule>) -> StatementKind {
        let mut lists = children(&body, Rule::list).map(|list| self.list(list));
        let sources = lists.next().expect("an arrow has a source");
        let hops: Vec<Hop> =
            std::iter::from_fn(|| Some(Hop { events: lists.next()?, targets: lists.next()? })).collect();
        if let (&[Item::Name(source)], [hop]) = (&sources[..], &hops[..])
            && let (&[Item::Name(event)], &[Item::Name(target)]) = (&hop.events[..], &hop.targets[..])
        {
            return StatementKind::Transition { source, event, target };
        }
        StatementKind::Transitions { sources, hops }
    }

    fn declaration(&mut self, body: Pair<Rule>) -> StatementKind {
        let keyword = body.clone().into_inner().next().and_then(|keyword| Declared::from_keyword(keyword.as_str()));
        let declared = keyword.expect("a declaration starts with its keyword");
        StatementKind::Declaration { declared, list: self.list(child(&body, Rule::list)) }
    }

    fn sight(&mut self, sight: Pair<Rule>) -> Sight {
        let events = children(&sight, Rule::list).chain(children(&sight, Rule::single));
        Sight { events: events.flat_map(|list| self.list(list)).collect(), alias: self.names(&sight).pop() }
    }

    fn condition(&mut self, pair: Pair<Rule>) -> Condition {
        if pair.as_rule() == Rule::state_test {
            let is_qualified = children(&pair, Rule::dot).next().is_some();
            let mut items = self.list(pair).into_iter();
            let automaton = is_qualified.then(|| items.next()).flatten().map(Item::first);
            return Condition::In { automaton, states: items.next().expect("a test names a state") };
        }
        let combine = if pair.as_rule() == Rule::disjunction { Condition::Any } else { Condition::All };
        let (mut operands, mut negated) = (Vec::new(), false);
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::bang => negated = !negated,
                Rule::disjunction | Rule::conjunction | Rule::state_test => {
                    let operand = self.condition(part);
                    operands.push(if std::mem::take(&mut negated) { Condition::Not(operand.into()) } else { operand });
                }
                _ => {}
            }
        }
        if operands.len() == 1 { operands.remove(0) } else { combine(operands) }
    }

    fn check(&mut self, body: Pair<Rule>) -> Check {
        let find = |rule| children(&body, rule).next();
        let strength = if find(Rule::kw_strong).is_some() { Strength::Strong } else { Strength::Weak };
        let digits = find(Rule::number).or(find(Rule::counted_step));
        let digits = digits.map(|pair| pair.as_str().trim_end_matches(|c: char| !c.is_ascii_digit()));
        let property = match digits {
            Some(digits) => Property::KStep(strength, self.bound(digits, strength)),
            None if find(Rule::kw_current_state).is_some() => Property::CurrentState,
            None if find(Rule::kw_initial_state).is_some() => Property::InitialState,
            None if find(Rule::kw_max).is_some() => Property::LargestK(strength),
            None => Property::InfiniteStep(strength),
        };
        if let (Some(not), Some(max)) = (find(Rule::kw_not), find(Rule::kw_max)) {
            let error = Diagnostic::new(Code::BadCheck, self.span(&not), "`not` cannot be used with `max`")
                .also(self.span(&max), "this asks a question, which is neither true nor false")
                .help(format!("to pin a leak, give K: `check not K-step {strength} 2;`"));
            self.diagnostics.push(error);
        }
        let mut name_after = |keyword| {
            let next = body.clone().into_inner().skip_while(|pair| pair.as_rule() != keyword).nth(1);
            next.filter(|pair| pair.as_rule() == Rule::name).map(|pair| self.name(&pair))
        };
        Check {
            label: name_after(Rule::kw_check),
            secret: name_after(Rule::kw_of),
            intruder: name_after(Rule::kw_against),
            negated: find(Rule::kw_not).is_some(),
            property,
            bound: digits.map(|digits| self.file.span_of(digits)),
        }
    }

    fn bound(&mut self, digits: &str, strength: Strength) -> u64 {
        digits.parse().unwrap_or_else(|_| {
            let error = Diagnostic::new(Code::BadCheck, self.file.span_of(digits), "K does not fit in 64 bits")
                .help(format!("the largest K is {}; for no bound at all, write `infinite-step {strength}`", u64::MAX));
            self.diagnostics.push(error);
            u64::MAX
        })
    }

    fn list(&mut self, list: Pair<Rule>) -> List {
        let (mut items, mut ends_range) = (List::new(), false);
        for pair in list.into_inner() {
            if pair.as_rule() == Rule::name {
                let name = self.name(&pair);
                match items.last_mut() {
                    Some(item) if ends_range => *item = Item::Range(item.first(), name),
                    _ => items.push(Item::Name(name)),
                }
            }
            ends_range = pair.as_rule() == Rule::dots;
        }
        items
    }

    fn names(&mut self, parent: &Pair<Rule>) -> Vec<Name> {
        children(parent, Rule::name).map(|name| self.name(&name)).collect()
    }

    fn name(&mut self, pair: &Pair<Rule>) -> Name {
        let span = self.span(pair);
        if unquoted(pair.as_str()).is_none() {
            let error = Diagnostic::new(Code::BadEscape, span, format!("unknown escape in {}", code(pair.as_str())))
                .help(r#"write `\\` for a backslash; the other escapes are JSON's, such as `\"` and `\u00e4`"#);
            self.diagnostics.push(error);
        }
        Name::new(span, pair.as_str())
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        self.file.span_of(pair.as_str())
    }
}

fn children<'i>(parent: &Pair<'i, Rule>, rule: Rule) -> impl Iterator<Item = Pair<'i, Rule>> + use<'i> {
    parent.clone().into_inner().filter(move |pair| pair.as_rule() == rule)
}

fn child<'i>(parent: &Pair<'i, Rule>, rule: Rule) -> Pair<'i, Rule> {
    children(parent, rule).next().expect("the grammar requires this part")
}
