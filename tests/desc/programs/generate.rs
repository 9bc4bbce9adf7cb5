//! Random programs that are free of errors, though their moves may be undefined.
//!
//! A constant index outside a family is an error, so an index is either a constant that fits or
//! something that plainly reads a variable. The same goes for a divisor.

use fastrand::Rng;

use super::tree::{
    Automaton, Domain, Event, Expr, Fold, Name, Operator, Owner, Program, Reference, Secret, Sight, Transition, Update,
    Value, Variable,
};

const DOMAINS: [Domain; 7] = [
    Domain::Bool,
    Domain::Bool,
    Domain::Bool,
    Domain::Index,
    Domain::Range(0, 2),
    Domain::Range(-1, 1),
    Domain::Colour,
];

pub struct Generator<'a> {
    random: &'a mut Rng,
    pub program: Program,
    /// The chance that an automaton looks beyond itself. Where it is low, the automata are independent
    /// or just fail to be, which is what the modular method must tell apart.
    coupling: f32,
    /// The automaton that is being written, or whose state a part of the secret reads.
    subject: Option<(usize, Owner)>,
    /// The constants that are bound here.
    bound: Vec<(String, Domain)>,
}

impl<'a> Generator<'a> {
    /// Writes a whole program but for its secret.
    pub fn new(random: &'a mut Rng) -> Self {
        let program = Program {
            size: random.i64(2..=3),
            table: [0; 3].map(|_| random.i64(-1..=2)),
            function: Expr::integer(0),
            events: Vec::new(),
            variables: Vec::new(),
            initially: None,
            automata: Vec::new(),
            secret: Secret::Condition(Expr::integer(0)),
            has_spy: random.bool(),
            remembered: Vec::new(),
            reachability: Vec::new(),
        };
        let coupling = [0.0, 0.08, 0.5, 0.5][random.usize(..4)];
        let mut generator = Self { random, program, coupling, subject: None, bound: Vec::new() };
        generator.declarations();
        for automaton in 0..generator.program.automata.len() {
            generator.transitions(automaton);
        }
        generator.subject = None;
        generator.program.initially = generator.chance(coupling / 2.0).then(|| generator.condition(1));
        generator.program.reachability = vec![generator.condition(2), generator.condition(3)];
        generator
    }

    fn chance(&mut self, probability: f32) -> bool {
        self.random.f32() < probability
    }

    fn one_of<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.random.choice(items).cloned()
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.one_of(items).unwrap()
    }

    fn literal(&mut self, domain: Domain) -> Value {
        self.pick(&domain.values(self.program.size))
    }

    fn declarations(&mut self) {
        let data = self.pick(&DOMAINS);
        for (name, index) in [("a", None), ("b", None), ("d", Some(data))] {
            let is_blurred = self.program.has_spy && self.chance(0.3);
            let sight = if is_blurred { Sight::Blurred } else { Sight::Seen };
            self.program.events.push(Event { name: name.into(), index, sight });
        }
        self.program.events.push(Event { name: "u".into(), index: None, sight: Sight::Hidden });
        if self.chance(self.coupling / 2.0) {
            let remembered = self.pick(&["a", "d", "u"]);
            self.program.remembered.push(remembered.into());
        }
        for name in ["x", "y"] {
            if self.chance(self.coupling * 1.5) {
                let variable = self.variable(name);
                self.program.variables.push(variable);
            }
        }
        for (position, name) in ["A", "B", "C"].into_iter().take(self.random.usize(1..=3)).enumerate() {
            let is_replicated = self.chance(0.25);
            let states = self.pick(&[0, 2, 2, 3, 3]);
            let initial = (0..states).filter(|&state| state == 0 || self.chance(0.3)).collect();
            let variables = if states == 0 || self.chance(0.5) { vec![self.variable("v")] } else { Vec::new() };
            let is_monitor = position > 0 && self.chance(0.25);
            let (name, transitions) = (name.to_string(), Vec::new());
            let index = is_replicated.then_some(Domain::Index);
            self.program.events.push(Event { name: format!("hidden{name}"), index, sight: Sight::Hidden });
            self.program.events.push(Event { name: format!("seen{name}"), index, sight: Sight::Seen });
            let automaton = Automaton { name, is_replicated, is_monitor, states, initial, variables, transitions };
            self.program.automata.push(automaton);
        }
        let (operator, operand) =
            (self.pick(&[Operator::Minus, Operator::Times, Operator::Max]), self.readable_number());
        self.program.function = Expr::binary(operator, Expr::Bound("p".into()), operand.unwrap_or(Expr::integer(1)));
    }

    /// A top-level variable that is no family.
    fn readable_number(&mut self) -> Option<Expr> {
        let variable =
            self.program.variables.iter().find(|variable| variable.domain.is_numeric() && !variable.is_family)?;
        Some(Expr::Variable(Reference { owner: Owner::TopLevel, name: Name::new(&variable.name, None) }))
    }

    fn variable(&mut self, name: &str) -> Variable {
        let is_family = self.chance(0.2);
        let domain = if is_family { self.pick(&[Domain::Bool, Domain::Range(0, 1)]) } else { self.pick(&DOMAINS) };
        let first = self.chance(0.5).then(|| self.literal(domain));
        Variable { name: name.into(), is_family, domain, first }
    }

    fn transitions(&mut self, position: usize) {
        let automaton = self.program.automata[position].clone();
        self.subject = Some((position, Owner::Enclosing));
        if automaton.is_replicated {
            self.bound.push(("i".into(), Domain::Index));
        }
        for number in 0..self.random.usize(2..=4) + automaton.states {
            let repeated = (number > 0 && self.chance(0.2)).then(|| self.repetition());
            let transition = Transition {
                source: number % automaton.states.max(1),
                event: self.event(&automaton),
                target: self.random.usize(..automaton.states.max(1)),
                guard: self.chance(0.3).then(|| self.condition(2)),
                weight: (!automaton.is_monitor && self.chance(0.15)).then(|| self.weight()),
                updates: self.updates(automaton.is_monitor, true),
                repeated,
            };
            self.bound.retain(|(name, _)| name != "j");
            self.program.automata[position].transitions.push(transition);
        }
        self.bound.clear();
    }

    fn repetition(&mut self) -> (Domain, Option<Expr>) {
        let domain = self.pick(&DOMAINS);
        let filter =
            self.chance(0.4).then(|| Expr::binary(Operator::Unequal, Expr::Bound("j".into()), self.constant(domain)));
        self.bound.push(("j".into(), domain));
        (domain, filter)
    }

    fn event(&mut self, automaton: &Automaton) -> Name {
        if self.chance(self.coupling / 2.0) || automaton.is_monitor {
            let event = self.pick(&self.program.events.clone());
            return Name::new(&event.name, event.index.map(|domain| self.index(domain)));
        }
        let own_index = automaton.is_replicated.then(|| Expr::Bound("i".into()));
        match self.random.usize(..10) {
            0..3 => Name::new("a", None),
            3..5 => Name::new("b", None),
            5 => Name::new("d", self.program.events[2].index.map(|domain| self.index(domain))),
            6 => Name::new(&format!("seen{}", automaton.name), own_index),
            _ => Name::new(&format!("hidden{}", automaton.name), own_index),
        }
    }

    fn weight(&mut self) -> String {
        match self.read(Domain::Index, true) {
            Some(variable) if self.chance(0.5) => format!("1 + {variable}"),
            _ => self.pick(&["0", "3", "0.25"]).into(),
        }
    }

    fn updates(&mut self, is_in_monitor: bool, allows_all: bool) -> Vec<Update> {
        let mut updates = Vec::new();
        for _ in 0..self.pick(&[0, 0, 1, 1, 1, 2]) {
            if allows_all && self.chance(0.15) {
                self.bound.push(("m".into(), Domain::Index));
                let inner = self.updates(is_in_monitor, false);
                self.bound.pop();
                updates.extend((!inner.is_empty()).then(|| Update::Each("m".into(), inner)));
                continue;
            }
            let mut writable = self.variables();
            writable.retain(|(owner, _)| match owner {
                Owner::Enclosing => true,
                Owner::TopLevel => !is_in_monitor,
                Owner::Automaton(name) => {
                    !is_in_monitor && self.program.automata.iter().any(|own| own.name == name.base && !own.is_monitor)
                }
            });
            let Some((owner, variable)) = self.one_of(&writable) else { continue };
            let place = self.reference(owner, &variable);
            updates.push(match self.random.usize(..10) {
                0 | 1 => Update::Any(place),
                2 | 3 => self.choice(place, variable.domain),
                _ => Update::Exactly(place, self.expression(variable.domain, 2)),
            });
        }
        updates
    }

    /// `some`, over a domain that need not be the variable's own.
    fn choice(&mut self, place: Reference, own: Domain) -> Update {
        let domain = if own.is_numeric() { self.pick(&[own, Domain::Index, Domain::Range(-1, 1)]) } else { own };
        let operators = [Operator::Unequal, Operator::Equal, Operator::AtMost];
        let operator = self.pick(&operators[..if own.is_numeric() { 3 } else { 2 }]);
        let mut condition = Expr::binary(operator, Expr::Bound("w".into()), self.expression(own, 1));
        if self.chance(0.4) {
            self.bound.push(("w".into(), domain));
            condition = Expr::binary(self.pick(&[Operator::And, Operator::Or]), condition, self.condition(1));
            self.bound.pop();
        }
        Update::Such(place, domain, condition)
    }

    pub fn secret(&mut self) -> Secret {
        self.subject = None;
        match self.random.usize(..5) {
            0 => Secret::Condition(self.condition(2)),
            1 | 2 => {
                let parts: Vec<Expr> = (0..self.program.automata.len()).map(|own| self.local_condition(own)).collect();
                let mut joined = |left, right| Expr::binary(self.pick(&[Operator::And, Operator::Or]), left, right);
                Secret::Condition(parts.into_iter().reduce(&mut joined).unwrap())
            }
            _ => Secret::ValueOf {
                parts: (0..self.pick(&[1, 1, 2])).map(|_| self.secret_part()).collect(),
                among: self.pick(&[2, 2, 2, 3]),
                when: self.chance(0.4).then(|| self.condition(1)),
            },
        }
    }

    fn local_condition(&mut self, automaton: usize) -> Expr {
        self.subject = Some((automaton, Owner::Automaton(self.automaton_name(automaton))));
        let depth = self.random.usize(..2);
        self.condition(depth)
    }

    fn secret_part(&mut self) -> Expr {
        let automaton = self.random.usize(..self.program.automata.len());
        let variables = self.variables();
        match (self.random.usize(..4), self.one_of(&variables)) {
            (0, _) if self.program.automata[automaton].states > 0 => Expr::StateOf(self.automaton_name(automaton)),
            (1 | 2, Some((owner, variable))) => {
                Expr::Variable(Reference { owner, name: Name::new(&variable.name, None) })
            }
            _ => {
                let domain = self.pick(&DOMAINS);
                self.expression(domain, 2)
            }
        }
    }

    fn automaton_name(&mut self, position: usize) -> Name {
        let index = self.program.automata[position].is_replicated.then(|| self.constant(Domain::Index));
        Name::new(&self.program.automata[position].name, index)
    }

    /// The automata whose states and variables an expression may read this time.
    fn visible(&mut self) -> (Vec<(usize, Owner)>, bool) {
        let is_open = self.subject.is_none() || self.chance(self.coupling);
        let mut visible = Vec::from_iter(self.subject.clone());
        if is_open {
            let other = self.random.usize(..self.program.automata.len());
            visible.push((other, Owner::Automaton(self.automaton_name(other))));
        }
        (visible, is_open)
    }

    fn variables(&mut self) -> Vec<(Owner, Variable)> {
        let (automata, is_open) = self.visible();
        let mut variables = Vec::new();
        if is_open {
            variables.extend(self.program.variables.iter().map(|variable| (Owner::TopLevel, variable.clone())));
        }
        for (position, owner) in automata {
            variables.extend(self.program.automata[position].variables.iter().map(|own| (owner.clone(), own.clone())));
        }
        variables
    }

    fn reference(&mut self, owner: Owner, variable: &Variable) -> Reference {
        Reference { owner, name: Name::new(&variable.name, variable.is_family.then(|| self.index(Domain::Index))) }
    }

    /// A variable of the domain's type, if there is one.
    fn read(&mut self, domain: Domain, allows_family: bool) -> Option<Expr> {
        let mut variables = self.variables();
        variables.retain(|(_, variable)| {
            let has_type = variable.domain == domain || variable.domain.is_numeric() && domain.is_numeric();
            has_type && (allows_family || !variable.is_family)
        });
        let (owner, variable) = self.one_of(&variables)?;
        Some(Expr::Variable(self.reference(owner, &variable)))
    }

    /// A constant that lies in the domain.
    fn constant(&mut self, domain: Domain) -> Expr {
        let fitting: Vec<_> = self.bound.iter().filter(|(_, own)| *own == domain).cloned().collect();
        match self.one_of(&fitting) {
            Some((name, Domain::Index)) if self.chance(0.3) => {
                let previous = Expr::binary(Operator::Minus, Expr::Bound(name), Expr::integer(1));
                Expr::binary(Operator::Remainder, previous, Expr::Bound("N".into()))
            }
            Some((name, _)) => Expr::Bound(name),
            None => Expr::Literal(self.literal(domain)),
        }
    }

    fn index(&mut self, domain: Domain) -> Expr {
        if domain == Domain::Bool
            && self.chance(0.4)
            && let Some(number) = self.read(Domain::Index, false)
        {
            return Expr::binary(Operator::Greater, number, Expr::integer(0));
        }
        match self.read(domain, false) {
            Some(variable) if self.chance(0.6) => variable,
            _ => self.constant(domain),
        }
    }

    fn expression(&mut self, domain: Domain, depth: usize) -> Expr {
        if depth > 0 && self.chance(0.1) {
            let condition = self.condition(depth - 1);
            return Expr::If(
                [condition, self.expression(domain, depth - 1), self.expression(domain, depth - 1)].into(),
            );
        }
        match domain {
            Domain::Bool => self.condition(depth),
            _ if domain.is_numeric() && depth > 0 && self.chance(0.6) => self.arithmetic(depth - 1),
            _ => self.read(domain, true).filter(|_| self.chance(0.7)).unwrap_or_else(|| self.constant(domain)),
        }
    }

    fn arithmetic(&mut self, depth: usize) -> Expr {
        use Operator::{
            BitAnd, BitOr, Divide, Max, Min, Minus, Plus, Power, Remainder, ShiftLeft, ShiftRight, Times, Xor,
        };
        let operand = self.expression(Domain::Index, depth);
        match self.random.usize(..18) {
            0 => Expr::Negated(operand.into()),
            1 => Expr::Abs(operand.into()),
            2 => Expr::Table(self.index(Domain::Index).into()),
            3 if self.chance(self.coupling * 2.0) => Expr::Call(self.index(Domain::Index).into()),
            4 => self.fold(&[Fold::Count, Fold::Sum], depth),
            5..8 => {
                let constant = Expr::integer(self.pick(&[2, 2, 3, -2]));
                let divisor = self.read(Domain::Index, true).filter(|_| self.chance(0.3)).unwrap_or(constant);
                Expr::binary(self.pick(&[Divide, Remainder, Remainder]), operand, divisor)
            }
            8 => Expr::Popcount(operand.into()),
            9..12 => Expr::binary(self.pick(&[Xor, BitAnd, BitOr]), operand, self.expression(Domain::Index, depth)),
            12 | 13 => Expr::binary(self.pick(&[ShiftLeft, ShiftRight, Power]), operand, self.index(Domain::Index)),
            _ => Expr::binary(
                self.pick(&[Plus, Plus, Minus, Times, Min, Max]),
                operand,
                self.expression(Domain::Index, depth),
            ),
        }
    }

    fn condition(&mut self, depth: usize) -> Expr {
        use Operator::{And, AtLeast, AtMost, Equal, Greater, Less, Or, Unequal};
        match self.random.usize(..10) {
            0 if depth > 0 => return Expr::Not(self.condition(depth - 1).into()),
            1 | 2 if depth > 0 => {
                return Expr::binary(self.pick(&[And, Or]), self.condition(depth - 1), self.condition(depth - 1));
            }
            3 if depth > 0 && self.chance(0.5) => return self.fold(&[Fold::All, Fold::Any], depth - 1),
            4 if !self.program.remembered.is_empty() => {
                let event = self.program.events.iter().find(|event| event.name == self.program.remembered[0]);
                let event = event.unwrap().clone();
                let index = event.index.filter(|_| self.random.bool()).map(|domain| self.constant(domain));
                return Expr::Happened(Name::new(&event.name, index));
            }
            _ => {}
        }
        let (automata, variables) = (self.visible().0, self.variables());
        let (automaton, owner) = self.pick(&automata);
        let states = self.program.automata[automaton].states;
        let Some((variable_owner, variable)) = self.one_of(&variables).filter(|_| states == 0 || self.chance(0.7))
        else {
            if states == 0 {
                return self.constant(Domain::Bool);
            }
            return Expr::InState(owner, self.random.usize(..states));
        };
        let left = Expr::Variable(self.reference(variable_owner, &variable));
        let operator = match variable.domain {
            Domain::Bool if depth == 0 || self.chance(0.6) => return left,
            Domain::Bool | Domain::Colour => self.pick(&[Equal, Unequal]),
            Domain::Range(..) | Domain::Index => self.pick(&[Equal, Equal, Unequal, Less, AtMost, Greater, AtLeast]),
        };
        let right =
            if depth > 0 { self.expression(variable.domain, depth - 1) } else { self.constant(variable.domain) };
        Expr::binary(operator, left, right)
    }

    fn fold(&mut self, kinds: &[Fold], depth: usize) -> Expr {
        let (fold, index) = (self.pick(kinds), format!("k{}", self.bound.len()));
        self.bound.push((index.clone(), Domain::Index));
        let body = self.expression(if matches!(fold, Fold::Sum) { Domain::Index } else { Domain::Bool }, depth);
        self.bound.pop();
        Expr::Fold(fold, index, body.into())
    }
}
