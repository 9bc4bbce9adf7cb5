//! The parts of a module's XML that stand everywhere in it: lists, loops, names and expressions.

use super::tree::{Expression, ExpressionKind, Identifier, Labels, Name, Repeated};
use crate::base::wording::{code, count};
use crate::formats::refusal::{Refusal, Result, Unsupported, malformed};
use crate::formats::xml::{Element, Value};
use crate::model::Operator;
use crate::source::{Span, normalised};

#[derive(Default)]
pub struct ModuleParser {
    pub unsupported: Unsupported,
    pub atoms: Vec<String>,
    pub needs: Vec<Name>,
}

/// The children that bear on behaviour.
pub fn content(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let is_remark = |name: &str| name.ends_with("Geometry") || matches!(name, "Comment" | "AttributeMap");
    element.children().filter(move |child| !is_remark(child.name()))
}

pub fn is_identifier(element: Element) -> bool {
    matches!(element.name(), "SimpleIdentifier" | "IndexedIdentifier" | "QualifiedIdentifier")
}

pub fn name(element: Element, attribute: &str) -> Result<Name> {
    let value = element.require(attribute)?;
    Ok(Name { text: normalised(value.text).into(), span: value.span })
}

/// The children, of which there must be exactly `COUNT`.
pub fn exactly<'a, const COUNT: usize>(
    element: Element<'a>,
    children: impl Iterator<Item = Element<'a>>,
) -> Result<[Element<'a>; COUNT]> {
    children.collect::<Vec<_>>().try_into().map_err(|found: Vec<_>| wrong_count(element, found.len(), COUNT))
}

fn wrong_count(element: Element, found: usize, wanted: usize) -> Refusal {
    let message = format!("this {} has {}, not {wanted}", code(format!("<{}>", element.name())), count(found, "part"));
    malformed(element.span(), message, "save the module again from Supremica")
}

impl ModuleParser {
    pub fn unknown(&mut self, element: Element) {
        self.unsupported.add(&code(element.name()), element.span());
    }

    pub fn each<T>(&mut self, list: Element, item: &str, read: fn(&mut Self, Element) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        for element in content(list) {
            if element.name() == item {
                items.push(read(self, element)?);
            } else {
                self.unknown(element);
            }
        }
        Ok(items)
    }

    /// A list in which loops may stand. `read` gives `None` for an element that it does not know.
    pub fn repeated<T>(
        &mut self,
        list: Element,
        read: fn(&mut Self, Element) -> Result<Option<T>>,
    ) -> Result<Vec<Repeated<T>>> {
        let mut items = Vec::new();
        for element in content(list) {
            if !matches!(element.name(), "ForeachComponent" | "ForeachEvent" | "ForeachEventAlias") {
                match read(self, element)? {
                    Some(item) => items.push(Repeated::Once(item)),
                    None => self.unknown(element),
                }
                continue;
            }
            let (mut expressions, mut body) = (Vec::new(), Vec::new());
            for part in content(element) {
                if part.name().ends_with("List") {
                    body.extend(self.repeated(part, read)?);
                } else {
                    expressions.push(self.expression(part)?);
                }
            }
            let mut expressions = expressions.into_iter();
            let (Some(range), filter, None) = (expressions.next(), expressions.next(), expressions.next()) else {
                let help = "it has a range, perhaps a condition, and then a list";
                return Err(malformed(element.span(), "this loop is not complete", help));
            };
            items.push(Repeated::Foreach { index: name(element, "Name")?, range, filter, body });
        }
        Ok(items)
    }

    pub fn labels(&mut self, list: Element) -> Result<Labels> {
        self.repeated(
            list,
            |parser, label| if is_identifier(label) { parser.identifier(label).map(Some) } else { Ok(None) },
        )
    }

    pub fn identifier(&mut self, element: Element) -> Result<Identifier> {
        if element.name() == "QualifiedIdentifier" {
            let [base, member] = exactly(element, content(element))?;
            let (mut base, member) = (self.identifier(base)?, self.identifier(member)?);
            base.parts.extend(member.parts);
            return Ok(Identifier { parts: base.parts, span: member.span });
        }
        if !is_identifier(element) {
            return Err(malformed(element.span(), "expected a name here", "save the module again from Supremica"));
        }
        let Name { text, span } = name(element, "Name")?;
        Ok(Identifier { parts: vec![(text, self.expressions(element)?)], span })
    }

    /// The one expression in the element.
    pub fn wrapped(&mut self, element: Element) -> Result<Expression> {
        let [inner] = exactly(element, content(element))?;
        self.expression(inner)
    }

    pub fn expressions(&mut self, list: Element) -> Result<Vec<Expression>> {
        content(list).map(|element| self.expression(element)).collect()
    }

    pub fn expression(&mut self, element: Element) -> Result<Expression> {
        let kind = match element.name() {
            _ if is_identifier(element) => {
                let identifier = self.identifier(element)?;
                return Ok(Expression { span: identifier.span, kind: ExpressionKind::Identifier(identifier) });
            }
            "IntConstant" => ExpressionKind::Integer(integer(element)?),
            "UnaryExpression" | "BinaryExpression" | "FunctionCallExpression" => {
                self.operation(element, element.require_either("FunctionName", "Operator")?)?
            }
            "EnumSetExpression" => {
                let values = self.each(element, "SimpleIdentifier", |_, value| Ok(name(value, "Name")?.text))?;
                self.atoms.extend(values.iter().cloned());
                ExpressionKind::Enumeration(values)
            }
            "EventListExpression" => {
                let lists = self.each(element, "EventList", Self::labels)?;
                ExpressionKind::Events(lists.into_iter().flatten().collect())
            }
            _ => {
                self.unknown(element);
                ExpressionKind::Unsupported
            }
        };
        Ok(Expression { kind, span: span_of_expression(element) })
    }

    pub fn operation(&mut self, element: Element, sign: Value) -> Result<ExpressionKind> {
        let is_unary = element.name() == "UnaryExpression";
        Ok(match sign.text {
            "!" => ExpressionKind::Not(self.wrapped(element)?.into()),
            "-" if is_unary => ExpressionKind::Negative(self.wrapped(element)?.into()),
            "&" => ExpressionKind::And(self.operands(element)?),
            "|" => ExpressionKind::Or(self.operands(element)?),
            ".." => ExpressionKind::Range(self.operands(element)?),
            "\\ite" => ExpressionKind::If(self.operands(element)?),
            other if let Some(operator) = binary_operator(other) => {
                ExpressionKind::Binary(operator, self.operands(element)?)
            }
            other => {
                let kind = match other {
                    "'" => "next-state values (`x'`)".into(),
                    _ => format!("the operator {}", code(other)),
                };
                self.unsupported.add(&kind, sign.span);
                self.expressions(element)?;
                ExpressionKind::Unsupported
            }
        })
    }

    fn operands<const COUNT: usize>(&mut self, element: Element) -> Result<Box<[Expression; COUNT]>> {
        let operands = self.expressions(element)?;
        operands.try_into().map_err(|found: Vec<_>| wrong_count(element, found.len(), COUNT))
    }
}

/// Where Supremica has kept the expression as it was typed, that text is the best place to point at.
pub fn span_of_expression(element: Element) -> Span {
    element.get("Text").map_or(element.span(), |text| text.span)
}

fn integer(element: Element) -> Result<i64> {
    let value = element.require("Value")?;
    let message = || format!("{} is not a number", code(value.text));
    value.text.trim().parse().map_err(|_| malformed(value.span, message(), "write a whole number"))
}

fn binary_operator(sign: &str) -> Option<Operator> {
    use Operator::{
        Add, Divide, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, NotEqual, Remainder, Subtract,
    };
    let written_alike =
        [Add, Subtract, Multiply, Divide, Remainder, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
    match sign {
        "\\min" => Some(Operator::Min),
        "\\max" => Some(Operator::Max),
        _ => written_alike.into_iter().find(|operator| operator.sign() == sign),
    }
}
