//! From a module's XML to its tree. Every element must be understood, or be part of the drawing.

use super::parser::{ModuleParser, content, exactly, is_identifier, name, span_of_expression};
use super::tree::{
    Action, Alias, Automaton, Component, Constant, Edge, EventDeclaration, EventKind, Expression, GroupNode,
    Identifier, Instance, Module, Parameter, SimpleNode, Variable,
};
use crate::base::wording::code;
use crate::formats::refusal::{Result, malformed};
use crate::formats::supremica::remarks::is_property;
use crate::formats::xml::{Element, Value};

pub const COMPILE_IT: &str =
    "let Supremica compile the module: send it to the analyzer, and save the automata as `.xml`";

pub fn parse(root: Element) -> Result<Module> {
    let mut parser = ModuleParser::default();
    let (mut constants, mut events, mut aliases, mut components) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for list in content(root) {
        match list.name() {
            "ConstantAliasList" => constants.extend(parser.each(list, "ConstantAlias", ModuleParser::constant)?),
            "EventDeclList" => events.extend(parser.each(list, "EventDecl", ModuleParser::event)?),
            "EventAliasList" => aliases.extend(parser.repeated(list, ModuleParser::alias)?),
            "ComponentList" => components.extend(parser.repeated(list, ModuleParser::component)?),
            _ => parser.unknown(list),
        }
    }
    parser.unsupported.refuse(COMPILE_IT)?;
    Ok(Module { constants, events, aliases, components, atoms: parser.atoms, needs: parser.needs })
}

impl ModuleParser {
    /// The element's name, which is an attribute or else its first child, and its other children.
    pub fn named<'a>(
        &mut self,
        element: Element<'a>,
    ) -> Result<(Identifier, impl Iterator<Item = Element<'a>> + use<'a>)> {
        let mut children = content(element).peekable();
        let identifier = match children.next_if(|&first| is_identifier(first) && element.get("Name").is_none()) {
            Some(first) => self.identifier(first)?,
            None => name(element, "Name")?.into(),
        };
        Ok((identifier, children))
    }

    fn parameter(&mut self, element: Element) -> Parameter {
        let Some(scope) = element.get("Scope") else { return Parameter::No };
        match scope.text {
            "REQUIRED_PARAMETER" => Parameter::Required,
            "OPTIONAL_PARAMETER" => Parameter::Optional,
            "LOCAL" => Parameter::No,
            other => {
                self.unsupported.add(&format!("the scope {}", code(other)), scope.span);
                Parameter::No
            }
        }
    }

    fn constant(&mut self, element: Element) -> Result<Constant> {
        let (name, rest) = self.named(element)?;
        let [value] = exactly(element, rest)?;
        let value =
            if value.name() == "ConstantAliasExpression" { self.wrapped(value) } else { self.expression(value) };
        Ok(Constant { name, parameter: self.parameter(element), value: value? })
    }

    pub fn event(&mut self, element: Element) -> Result<EventDeclaration> {
        let (name, rest) = self.named(element)?;
        let kind = match element.require("Kind")?.text {
            "CONTROLLABLE" => EventKind::Controllable,
            "PROPOSITION" => EventKind::Proposition,
            _ => EventKind::Uncontrollable,
        };
        let mut ranges = Vec::new();
        for part in rest {
            match part.name() {
                "RangeList" => ranges.extend(self.expressions(part)?),
                _ => self.unknown(part),
            }
        }
        let hidden = element.says("Observable", false)?;
        Ok(EventDeclaration { name, parameter: self.parameter(element), kind, hidden, ranges })
    }

    fn alias(&mut self, element: Element) -> Result<Option<Alias>> {
        if element.name() != "EventAlias" {
            return Ok(None);
        }
        let (name, rest) = self.named(element)?;
        let [value] = exactly(element, rest)?;
        Ok(Some(Alias { name, value: self.expression(value)? }))
    }

    fn component(&mut self, element: Element) -> Result<Option<Component>> {
        Ok(match element.name() {
            "SimpleComponent" => Some(Component::Automaton(self.automaton(element)?)),
            "VariableComponent" => Some(Component::Variable(self.variable(element)?)),
            "Instance" => Some(Component::Instance(self.instance(element)?)),
            _ => None,
        })
    }

    fn automaton(&mut self, element: Element) -> Result<Automaton> {
        let (name, rest) = self.named(element)?;
        let (mut blocked, mut nodes, mut groups, mut edges) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for graph in rest {
            if graph.name() != "Graph" {
                self.unknown(graph);
                continue;
            }
            for part in content(graph) {
                match part.name() {
                    "LabelBlock" => blocked.extend(self.labels(part)?),
                    "NodeList" => self.nodes(part, &mut nodes, &mut groups)?,
                    "EdgeList" => edges.extend(self.each(part, "Edge", Self::edge)?),
                    _ => self.unknown(part),
                }
            }
        }
        Ok(Automaton { name, is_property: is_property(element), blocked, nodes, groups, edges })
    }

    fn nodes(&mut self, list: Element, nodes: &mut Vec<SimpleNode>, groups: &mut Vec<GroupNode>) -> Result<()> {
        for element in content(list) {
            let is_group = element.name() == "GroupNode";
            if !is_group && element.name() != "SimpleNode" {
                self.unknown(element);
                continue;
            }
            let (mut propositions, mut members) = (Vec::new(), Vec::new());
            for part in content(element) {
                match part.name() {
                    "EventList" => propositions.extend(self.labels(part)?),
                    "NodeRef" if is_group => members.push(name(part, "Name")?),
                    _ => self.unknown(part),
                }
            }
            let name = name(element, "Name")?;
            if is_group {
                groups.push(GroupNode { name, members, propositions });
            } else {
                self.atoms.push(name.text.clone());
                nodes.push(SimpleNode { name, is_initial: element.says("Initial", true)?.is_some(), propositions });
            }
        }
        Ok(())
    }

    fn edge(&mut self, element: Element) -> Result<Edge> {
        let (source, target) = (name(element, "Source")?, name(element, "Target")?);
        let mut edge = Edge { source, target, labels: Vec::new(), guards: Vec::new(), actions: Vec::new() };
        for part in content(element) {
            match part.name() {
                "LabelBlock" => edge.labels.extend(self.labels(part)?),
                "GuardActionBlock" => self.guards_and_actions(part, &mut edge)?,
                _ => self.unknown(part),
            }
        }
        Ok(edge)
    }

    fn guards_and_actions(&mut self, block: Element, edge: &mut Edge) -> Result<()> {
        for list in content(block) {
            match list.name() {
                "Guards" => edge.guards.extend(self.expressions(list)?),
                "Actions" => {
                    edge.actions.extend(self.each(list, "BinaryExpression", Self::action)?.into_iter().flatten())
                }
                _ => self.unknown(list),
            }
        }
        Ok(())
    }

    fn action(&mut self, element: Element) -> Result<Option<Action>> {
        let sign = element.require("Operator")?;
        if !matches!(sign.text, "=" | "+=" | "-=" | "|=" | "&=") {
            self.unsupported.add(&format!("the operator {} in an action", code(sign.text)), sign.span);
            return Ok(None);
        }
        let ([variable, value], span) = (exactly(element, content(element))?, span_of_expression(element));
        let value = match sign.text.trim_end_matches('=') {
            "" => self.expression(value)?,
            operator => Expression { kind: self.operation(element, Value { text: operator, ..sign })?, span },
        };
        Ok(Some(Action { variable: self.identifier(variable)?, value, span }))
    }

    fn variable(&mut self, element: Element) -> Result<Variable> {
        let (name, rest) = self.named(element)?;
        let (mut range, mut initial, mut markings) = (None, None, Vec::new());
        for part in rest {
            match part.name() {
                "VariableRange" if range.is_none() => range = Some(self.wrapped(part)?),
                "VariableInitial" if initial.is_none() => initial = Some(self.wrapped(part)?),
                "VariableMarking" => {
                    let [proposition, condition] = exactly(part, content(part))?;
                    markings.push((self.identifier(proposition)?, self.expression(condition)?));
                }
                _ => self.unknown(part),
            }
        }
        let (Some(range), Some(initial)) = (range, initial) else {
            let help = "it needs a `<VariableRange>` and a `<VariableInitial>`";
            return Err(malformed(name.span, "this variable is not complete", help));
        };
        Ok(Variable { name, range, initial, markings })
    }

    fn instance(&mut self, element: Element) -> Result<Instance> {
        let (own_name, rest) = self.named(element)?;
        let mut bindings = Vec::new();
        for part in rest {
            match part.name() {
                "ParameterBinding" => bindings.push((name(part, "Name")?, self.wrapped(part)?)),
                _ => self.unknown(part),
            }
        }
        let module = name(element, "ModuleName")?;
        self.needs.push(module.clone());
        Ok(Instance { name: own_name, module, bindings })
    }
}
