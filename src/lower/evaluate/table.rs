//! Constant tables, and their entries.

use super::constant::reads_state;
use super::context::{Evaluator, Failed, Outcome};
use super::want::Want;
use crate::base::limits;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::scope::ScopeId;
use crate::lower::term::{ConstantTable, Term, Typed};
use crate::model::{Expr, Indices, Lookup, Origin, Type};
use crate::source::Span;
use crate::syntax::{Expression, IndexedName};

impl Evaluator<'_> {
    /// Its rows may differ in length, but not in what they hold.
    pub fn table(&mut self, cells: &[Expression], scope: ScopeId) -> Outcome<ConstantTable> {
        let (mut entries, mut first_shape) = (Vec::new(), None);
        for (position, cell) in (0..).zip(cells) {
            let (shape, inner) = match self.term(cell, scope, Want::Value)? {
                Term::Table(row) => ((row.kind, row.dimensions + 1), row.lookup.entries.clone()),
                other => {
                    let typed = self.single(other, cell.span)?;
                    self.require_constant(&typed, scope, cell.span)?;
                    ((typed.kind, 1), vec![(Indices::new(), typed.expr)])
                }
            };
            if *first_shape.get_or_insert(shape) != shape {
                let error = Diagnostic::new(Code::WrongType, cell.span, "the entries of this table differ in type");
                let error = error.label("this is unlike the first").also(cells[0].span, "the first");
                self.skip(&cells[position as usize + 1..], scope, Want::Value);
                return Err(self.report(error.help("a table holds values of one type, or rows that do")));
            }
            self.require_few_indices(shape.1, cell.span)?;
            self.keep(inner.len() as u64, cell.span)?;
            for (mut indices, entry) in inner {
                indices.insert(0, position);
                entries.push((indices, entry));
            }
        }
        let (kind, dimensions) = first_shape.ok_or(Failed)?;
        Ok(ConstantTable { kind, dimensions, lookup: Lookup { origin: Origin::Table(String::new()), entries }.into() })
    }

    /// The entry or row that the name's indices choose from what the name stands for.
    pub fn entry(&mut self, term: Term, name: &IndexedName, scope: ScopeId) -> Outcome<Term> {
        let table = match term {
            _ if name.indices.is_empty() => return Ok(term),
            Term::Table(table) if name.indices.len() <= table.dimensions => table.named(&self.text(name.name)),
            _ => {
                self.skip(&name.indices, scope, Want::Value);
                return Err(self.index_too_many(&term, name));
            }
        };
        let (mut indices, mut numbers) = (Vec::new(), Indices::new());
        for index in &name.indices {
            let typed = self.typed(index, scope, Type::Integer)?;
            if !reads_state(&typed.expr) {
                numbers.push(self.require_constant(&typed, scope, index.span)?.number);
            }
            indices.push(typed);
        }
        if numbers.len() == indices.len() {
            return self.constant_entry(&table, &numbers, scope, name.span);
        }
        if indices.len() < table.dimensions {
            return self.single(Term::Table(table), name.span).map(Term::Value);
        }
        let typed = Typed::of(indices, table.kind, |indices| Expr::Select(table.lookup, indices.into()));
        self.within_limits(typed, name.span).map(Term::Value)
    }

    fn constant_entry(&mut self, table: &ConstantTable, numbers: &[i64], scope: ScopeId, span: Span) -> Outcome<Term> {
        if let Some(entry) = table.lookup.entry(numbers) {
            return Ok(Term::Value(Typed::leaf(entry.clone(), table.kind)));
        }
        let all = &table.lookup.entries;
        let from = all[all.partition_point(|(own, _)| own[..] < *numbers)..].iter();
        let row = from.take_while(|(own, _)| own.starts_with(numbers));
        let entries: Vec<_> = row.map(|(own, entry)| (own[numbers.len()..].into(), entry.clone())).collect();
        if entries.is_empty() {
            let name = |numbers: &[i64]| code(table.lookup.name(&Vec::from_iter(numbers.iter().map(i64::to_string))));
            let error = Diagnostic::new(Code::BadIndex, span, format!("{} is outside its table", name(numbers)));
            let help = format!("indices count from 0, and the last entry is {}", name(&all[all.len() - 1].0));
            return Err(self.report_in(scope, error.help(help)));
        }
        self.keep(entries.len() as u64, span)?;
        let lookup = Lookup { origin: Origin::Table(String::new()), entries }.into();
        Ok(Term::Table(ConstantTable { lookup, dimensions: table.dimensions - numbers.len(), ..*table }))
    }

    fn index_too_many(&mut self, term: &Term, name: &IndexedName) -> Failed {
        let subject = self.quote(name.name.span);
        let message = match term {
            Term::Table(table) => format!("{subject} has an index too many: it takes {}", table.dimensions),
            _ => format!("{subject} is {}, so it takes no index", self.describe(term)),
        };
        self.report(Diagnostic::new(Code::BadIndex, name.span, message).help("remove the last `[…]`"))
    }

    pub fn require_few_indices(&mut self, count: usize, span: Span) -> Outcome<()> {
        if count <= limits::INDICES {
            return Ok(());
        }
        let message = format!("this has more indices than the limit of {}", limits::INDICES);
        Err(self.report(Diagnostic::new(Code::TooLarge, span, message).help("combine them, as in `[8 * y + x]`")))
    }
}
