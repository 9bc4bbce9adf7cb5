//! What must be known before anything runs: constants, domains and the bindings of loops.

use super::context::{Evaluator, Failed, Outcome};
use super::want::Want;
use crate::base::limits;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::occurrences::{Role, Usage};
use crate::lower::scope::{Meaning, ScopeId};
use crate::lower::term::{Term, Typed};
use crate::model::{Domain, Expr, State, Type, Undefined, Value};
use crate::source::Span;
use crate::syntax::{Binders, Expression, ExpressionKind, Name};

pub const CONSTANT_HELP: &str =
    "this is worked out before anything runs, so it cannot read a variable or a state; a guard after `when` can";

/// The bindings of `i in D, j in E if C`, handed out one at a time.
pub struct Bindings<'s> {
    binders: &'s Binders,
    outer: ScopeId,
    /// The text in which the indices are known.
    extent: Span,
    /// For each index that has been entered, the values that it has yet to take and the scope around it.
    open: Vec<(Domain, ScopeId)>,
    has_started: bool,
}

impl<'s> Bindings<'s> {
    pub fn new(binders: &'s Binders, outer: ScopeId, extent: Span) -> Self {
        Self { binders, outer, extent, open: Vec::new(), has_started: false }
    }
}

impl Evaluator<'_> {
    pub fn constant(&mut self, expression: &Expression, scope: ScopeId, kind: Type) -> Outcome<i64> {
        let typed = self.typed(expression, scope, kind)?;
        Ok(self.require_constant(&typed, scope, expression.span)?.number)
    }

    /// A constant that counts something, such as the signals after `within`.
    pub fn natural(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<u64> {
        let number = self.constant(expression, scope, Type::Integer)?;
        u64::try_from(number).map_err(|_| {
            let message = format!("this counts signals, so it cannot be {number}");
            self.report_in(scope, Diagnostic::new(Code::BadCheck, expression.span, message).help("the least is 0"))
        })
    }

    pub fn require_constant(&mut self, typed: &Typed, scope: ScopeId, span: Span) -> Outcome<Value> {
        if let Some(value) = typed.expr.constant() {
            return Ok(value);
        }
        let failed =
            if reads_state(&typed.expr) { self.not_constant(span) } else { self.undefined(typed, scope, span) };
        self.recover(Err(failed), || Value { kind: typed.kind, number: 0 })
    }

    fn undefined(&mut self, typed: &Typed, scope: ScopeId, span: Span) -> Failed {
        let cause = match typed.expr.evaluate(&State::default()) {
            Err(Undefined::DivisionByZero) => "divides by zero",
            Err(Undefined::NegativeOperand) => "has a negative shift, exponent or operand of `popcount`",
            Err(Undefined::NoSuchIndex) => "has an index outside its table",
            Err(Undefined::Overflow) | Ok(_) => "does not fit in 64 bits",
        };
        let error = Diagnostic::new(Code::UndefinedConstant, span, format!("{} {cause}", self.quote(span)));
        self.report_in(scope, error.help("a constant must have a value"))
    }

    pub fn not_constant(&mut self, span: Span) -> Failed {
        let message = format!("{} depends on the model's state, but a constant is needed here", self.quote(span));
        self.report(Diagnostic::new(Code::NotConstant, span, message).help(CONSTANT_HELP))
    }

    pub fn domain(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<Domain> {
        let domain = self.written_domain(expression, scope);
        self.recover(domain, || Domain { kind: Type::Integer, low: 0, high: 0 })
    }

    fn written_domain(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<Domain> {
        if let ExpressionKind::Table(entries) = &expression.kind {
            self.skip(entries, scope, Want::Value);
            let error = Diagnostic::new(Code::BadDomain, expression.span, "a domain has no brackets around it");
            return Err(self.report(match &entries[..] {
                [only] if matches!(only.kind, ExpressionKind::Range(_)) => error
                    .help(format!("write {}", self.quote(only.span)))
                    .fix(expression.span, self.sources.text(only.span)),
                _ => error.help("write a range such as `0..9`; to loop over a table, loop over its indices"),
            }));
        }
        match self.term(expression, scope, Want::Value)? {
            Term::Domain(domain) => Ok(domain),
            other => {
                let (subject, found) = (self.quote(expression.span), self.describe(&other));
                let message = format!("{subject} is {found}, but a domain is needed here");
                let error = Diagnostic::new(Code::BadDomain, expression.span, message);
                Err(self.report(error.help("write a range such as `0..N - 1`, `bool`, or the name of a `type`")))
            }
        }
    }

    /// `A..B`, which is a range of states where a condition is wanted.
    pub fn range(&mut self, [low, high]: &[Expression; 2], scope: ScopeId, want: Want, span: Span) -> Outcome<Term> {
        if want >= Want::Truth {
            let usage = if want == Want::Alternatives { Usage::InList } else { Usage::Alone };
            return self.range_of_states(low, high, scope, usage, span).map(Term::Value);
        }
        let (low, high) = (self.constant(low, scope, Type::Integer)?, self.constant(high, scope, Type::Integer)?);
        Ok(Term::Domain(Domain { kind: Type::Integer, low, high }))
    }

    /// Visits the scope of each binding within an expression or an update, whose text is the extent.
    pub fn for_each_binding(
        &mut self,
        binders: &Binders,
        outer: ScopeId,
        extent: Span,
        mut visit: impl FnMut(&mut Self, ScopeId) -> Outcome<()>,
    ) -> Outcome<()> {
        self.refuse_huge_loop(&[binders], outer)?;
        let whole = self.context.scopes.open(outer, self.context.scopes.draft(outer));
        let mut bindings = Bindings::new(binders, whole, extent);
        while let Some(scope) = self.next_binding(&mut bindings)? {
            visit(self, scope)?;
            self.close(scope);
        }
        self.close(whole);
        Ok(())
    }

    /// The scope of the next binding that passes the filter.
    pub fn next_binding(&mut self, bindings: &mut Bindings) -> Outcome<Option<ScopeId>> {
        let Binders { indices, filter, span } = bindings.binders;
        let is_first = !std::mem::replace(&mut bindings.has_started, true);
        if self.is_indexing() {
            return is_first.then(|| self.only_binding(bindings)).transpose();
        }
        if is_first {
            bindings.open.push((self.domain(&indices[0].1, bindings.outer)?, bindings.outer));
        }
        while let Some((left, around)) = bindings.open.last_mut() {
            let (value, around) = (left.values().next(), *around);
            let Some(value) = value else {
                bindings.open.pop();
                continue;
            };
            *left = if left.low < left.high {
                Domain { low: left.low + 1, ..*left }
            } else {
                Domain { low: 1, high: 0, ..*left }
            };
            self.spend(1, *span)?;
            let name = indices[bindings.open.len() - 1].0;
            let scope = self.bind(around, name, Meaning::Index(value))?;
            match (indices.get(bindings.open.len()), filter) {
                (Some((_, domain)), _) => {
                    self.keep(1, *span)?;
                    bindings.open.push((self.domain(domain, scope)?, scope));
                }
                (None, Some(filter)) if self.constant(filter, scope, Type::Bool)? == 0 => {
                    self.context.scopes.discard(scope)
                }
                (None, _) => return Ok(Some(scope)),
            }
        }
        Ok(None)
    }

    /// One binding shows an index what the names in a loop mean, whatever its ranges and its filter say.
    fn only_binding(&mut self, bindings: &Bindings) -> Outcome<ScopeId> {
        let mut scope = bindings.outer;
        for (name, written) in &bindings.binders.indices {
            let Domain { kind, low, .. } = self.domain(written, scope)?;
            scope = self.bind(scope, *name, Meaning::Index(Value { kind, number: low }))?;
            self.note_binding(*name, Role::Index, name.span.to(written.span));
            self.note_extent(scope, bindings.extent);
        }
        self.skip(&bindings.binders.filter, scope, Want::Truth);
        Ok(scope)
    }

    pub fn bind(&mut self, scope: ScopeId, name: Name, meaning: Meaning) -> Outcome<ScopeId> {
        self.refuse_number(name)?;
        Ok(self.context.scopes.bind(scope, &self.text(name), meaning, name.span))
    }

    /// A number always means itself, so nothing that an expression can name may be called so.
    pub fn refuse_number(&mut self, name: Name) -> Outcome<()> {
        if !name.is_number(self.source(name.span)) {
            return Ok(());
        }
        let message = format!("the number {} cannot be used as a name here", self.quote(name.span));
        Err(self.report(Diagnostic::new(Code::BadDefinition, name.span, message).help("put a letter in the name")))
    }

    /// Fails at once if loops that stand directly within each other, outermost first, are sure to have
    /// more bindings than the limit. It counts up to the first filter, or the first domain that may
    /// depend on an earlier index.
    pub fn refuse_huge_loop(&mut self, nested: &[&Binders], scope: ScopeId) -> Outcome<()> {
        if self.is_indexing() {
            return Ok(());
        }
        let (mut count, mut bound) = (1u64, Vec::new());
        'loops: for binders in nested {
            for (index, domain) in &binders.indices {
                if count == 0 || !bound.is_empty() && self.may_mention(domain, &bound) {
                    break 'loops;
                }
                count = count.saturating_mul(self.domain(domain, scope)?.len());
                bound.push(*index);
            }
            if binders.filter.is_some() {
                break;
            }
        }
        if count > limits::EVALUATION_STEPS { self.spend(count, nested[0].span) } else { Ok(()) }
    }

    fn may_mention(&self, expression: &Expression, names: &[Name]) -> bool {
        let may = |part: &Expression| self.may_mention(part, names);
        match &expression.kind {
            ExpressionKind::Name(own) if own.indices.is_empty() => {
                names.iter().any(|&name| self.text(name) == self.text(own.name))
            }
            ExpressionKind::Range(ends) => ends.iter().any(may),
            ExpressionKind::Negative(operand) => may(operand),
            ExpressionKind::Chain(first, rest) => may(first) || rest.iter().any(|(_, operand)| may(operand)),
            _ => true,
        }
    }
}

pub fn reads_state(expr: &Expr) -> bool {
    let is_leaf = expr.operands().is_empty();
    if is_leaf { expr.constant().is_none() } else { expr.operands().iter().any(reads_state) }
}
