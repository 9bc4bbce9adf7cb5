//! Writes out a module's loops and instances, and declares every event and component under its full name.

use super::allowance::Allowance;
use super::evaluate::{Evaluator, Meaning};
use super::events::Events;
use super::library::Library;
use super::scope::Scope;
use super::tree::{Automaton, Component, Expression, Identifier, Instance, Module, Parameter, Variable};
use crate::base::limits;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::ForeignAutomaton;
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::GivenConstant;
use crate::model::AutomatonId;

pub struct Expansion<'m> {
    pub evaluator: Evaluator<'m>,
    pub events: Events,
    /// How each automaton and each variable of the evaluator is written, and where it stands.
    pub automata: Vec<(&'m Automaton, Scope<'m>)>,
    pub variables: Vec<(&'m Variable, Scope<'m>)>,
    pub properties: Group,
    library: &'m Library,
    given: &'m [GivenConstant],
    /// The full names of the constants, which are those that can be given.
    pub constants: Vec<String>,
}

/// An instance, and the scope in which its bindings are read.
type Caller<'a, 'm> = Option<(&'m Instance, &'a Scope<'m>)>;

impl<'m> Expansion<'m> {
    pub fn of(
        root: &'m Module,
        library: &'m Library,
        given: &'m [GivenConstant],
        allowance: Allowance<'m>,
    ) -> Result<Self> {
        let atoms = library.modules.values().chain([root]).flat_map(|module| &module.atoms).map(String::as_str);
        let mut expansion = Self {
            evaluator: Evaluator::new(allowance, atoms.collect()),
            events: Events::default(),
            automata: Vec::new(),
            variables: Vec::new(),
            properties: Group::default(),
            library,
            given,
            constants: Vec::new(),
        };
        expansion.add_module(root, &Scope::default(), None)?;
        expansion.evaluator.variables.join_enumerations();
        expansion.evaluator.is_complete = true;
        Ok(expansion)
    }

    fn add_module(&mut self, module: &'m Module, scope: &Scope<'m>, caller: Caller<'_, 'm>) -> Result<()> {
        let Self { evaluator, events, .. } = self;
        for constant in &module.constants {
            let (value, home) =
                binding(&constant.name, constant.parameter, caller)?.unwrap_or((&constant.value, scope));
            let name = evaluator.full_name(&constant.name, scope)?;
            let meaning = match self.given.iter().rfind(|given| given.name == name) {
                Some(given) => Meaning::Given(evaluator.given(given)?),
                None => Meaning::Constant(value, home.clone()),
            };
            evaluator.define(&name, meaning, constant.name.span)?;
            self.constants.push(name);
        }
        for event in &module.events {
            match binding(&event.name, event.parameter, caller)? {
                Some((value, home)) => {
                    let name = evaluator.full_name(&event.name, scope)?;
                    events.alias(&name, event.name.span, value, home, evaluator)?;
                }
                None => events.declare(event, scope, evaluator)?,
            }
        }
        for (alias, scope) in evaluator.write_out(&module.aliases, scope)? {
            let name = evaluator.full_name(&alias.name, &scope)?;
            events.alias(&name, alias.name.span, &alias.value, &scope, evaluator)?;
        }
        for (component, scope) in evaluator.write_out(&module.components, scope)? {
            match component {
                Component::Automaton(automaton) => self.add_automaton(automaton, scope)?,
                Component::Variable(variable) => self.add_variable(variable, scope)?,
                Component::Instance(instance) => self.add_instance(instance, &scope)?,
            }
        }
        Ok(())
    }

    fn add_automaton(&mut self, written: &'m Automaton, scope: Scope<'m>) -> Result<()> {
        let (name, span) = (self.evaluator.full_name(&written.name, &scope)?, written.name.span);
        self.evaluator.allowance.spend(Allowance::COMPONENT + written.nodes.len() as u64, span)?;
        if written.is_property {
            self.properties.add(span, || code(name));
            return Ok(());
        }
        if written.nodes.is_empty() {
            let message = format!("the component {} is empty: it has no states", code(name));
            let help = "nothing can happen in a system that has it; remove it, or give it a state";
            return Err(malformed(span, message, help));
        }
        self.evaluator.define(&name, Meaning::Automaton(AutomatonId::new(self.automata.len())), span)?;
        let mut automaton = ForeignAutomaton { name: Some((name, span)), ..ForeignAutomaton::default() };
        for node in &written.nodes {
            let state = automaton.new_state(&node.name.text, node.name.span)?;
            automaton.states[state.index()].initial = node.is_initial.then_some(node.name.span);
        }
        self.evaluator.automata.push(automaton);
        self.automata.push((written, scope));
        Ok(())
    }

    fn add_variable(&mut self, written: &'m Variable, scope: Scope<'m>) -> Result<()> {
        let (name, span) = (self.evaluator.full_name(&written.name, &scope)?, written.name.span);
        self.evaluator.allowance.spend(Allowance::COMPONENT, span)?;
        let range = self.evaluator.evaluate(&written.range, &scope)?.range(written.range.span)?;
        if range.len() == 0 {
            let message = format!("the variable {} has no values", code(name));
            return Err(malformed(written.range.span, message, "give it a range with at least one"));
        }
        if range.len() > limits::DOMAIN {
            let message = format!("the variable {} has more values than the limit of 2³²", code(name));
            return Err(Diagnostic::new(Code::TooLarge, written.range.span, message).into());
        }
        let variable = self.evaluator.variables.add(name.clone(), span, range);
        self.variables.push((written, scope));
        self.evaluator.define(&name, Meaning::Variable(variable), span)
    }

    fn add_instance(&mut self, instance: &'m Instance, scope: &Scope<'m>) -> Result<()> {
        let (name, span) = (self.evaluator.full_name(&instance.name, scope)?, instance.name.span);
        self.evaluator.allowance.spend(Allowance::COMPONENT, span)?;
        self.evaluator.define(&name, Meaning::Instance, span)?;
        let module = &self.library.modules[&instance.module.text];
        let constants = module.constants.iter().map(|constant| (&constant.name, constant.parameter));
        let events = module.events.iter().map(|event| (&event.name, event.parameter));
        let parameters = constants.chain(events).filter(|&(_, parameter)| parameter != Parameter::No);
        for (bound, _) in &instance.bindings {
            if parameters.clone().all(|(name, _)| name.simple() != Some(&bound.text)) {
                let message =
                    format!("the module {} has no parameter {}", code(&instance.module.text), code(&bound.text));
                return Err(malformed(
                    bound.span,
                    message,
                    "remove this binding, or make that a parameter of the module",
                ));
            }
        }
        self.evaluator.allowance.enter(span)?;
        self.add_module(module, &Scope::of_instance(&name), Some((instance, scope)))?;
        self.evaluator.allowance.leave();
        Ok(())
    }
}

/// What the instance gives for a parameter. A module that is read by itself has its own values for all of them.
fn binding<'a, 'm>(
    name: &Identifier,
    parameter: Parameter,
    caller: Caller<'a, 'm>,
) -> Result<Option<(&'m Expression, &'a Scope<'m>)>> {
    let Some((instance, scope)) = caller.filter(|_| parameter != Parameter::No) else { return Ok(None) };
    match instance.bindings.iter().find(|(bound, _)| name.simple() == Some(&bound.text)) {
        Some((_, value)) => Ok(Some((value, scope))),
        None if parameter == Parameter::Required => {
            let message = format!("this instance gives no value for the parameter {}", code(&name.parts[0].0));
            let error = malformed(instance.name.span, message, "add a `<ParameterBinding>` for it");
            Err(error.also(name.span, "it is required here"))
        }
        None => Ok(None),
    }
}
