//! Cuts a model into *cells*, within which an alibi makes what hidden moves it likes.
//!
//! Hidden moves tie automata and variables together. A hidden move is a *bridge* if nothing else ties together what it
//! touches, as when a part is handed from one station of a line to the next. The cells are what is left without bridges.

use crate::base::budget::Limit;
use crate::cluster::{UnionFind, written_variables};
use crate::diagram::Relation;
use crate::encoding::{Bit, Encoding, Slot};
use crate::model::Component;

pub struct Cells<'e> {
    encoding: &'e Encoding<'e>,
    /// For each component, whether it can tie moves together. A constant cannot, and nor can a flag of `happened`.
    can_tie: Vec<bool>,
    /// For each component, the first of its cell.
    leaders: Vec<usize>,
    /// For each leader, the positions of the hidden relations inside its cell.
    inside: Vec<Vec<usize>>,
    /// For each hidden relation.
    pub is_bridge: Vec<bool>,
}

/// A depth-first search for the vertices that hold a graph together.
struct CutVertices {
    neighbours: Vec<Vec<usize>>,
    /// From 1, or 0 if the vertex has not been visited.
    depths: Vec<usize>,
    /// It means nothing for a root of the search.
    is_cut: Vec<bool>,
}

impl CutVertices {
    /// Returns the least depth that an edge leads to from the vertex or from below it.
    fn visit(&mut self, vertex: usize, depth: usize) -> usize {
        self.depths[vertex] = depth;
        let mut least = depth;
        for neighbour in std::mem::take(&mut self.neighbours[vertex]) {
            let mut reached = self.depths[neighbour];
            if reached == 0 {
                reached = self.visit(neighbour, depth + 1);
                self.is_cut[vertex] |= reached >= depth;
            }
            least = least.min(reached);
        }
        least
    }
}

impl<'e> Cells<'e> {
    pub fn of(encoding: &'e Encoding<'e>, hidden: &[Relation]) -> Result<Self, Limit> {
        let (model, is_written) = (encoding.model, written_variables(encoding.model));
        let can_tie = model.components().map(|component| match component {
            Component::Automaton(_) => true,
            Component::Variable(id) => is_written[id.index()] && model.variable(id).records.is_none(),
        });
        let (components, can_tie) = (model.component_count(), can_tie.collect());
        let mut cells = Self { encoding, can_tie, leaders: Vec::new(), inside: Vec::new(), is_bridge: Vec::new() };
        let ties = hidden.iter().map(|relation| cells.tied_by(relation)).collect::<Result<Vec<_>, _>>()?;

        // The vertices are the components, and after them the relations.
        let mut neighbours = vec![Vec::new(); components];
        for (relation, tied) in ties.iter().enumerate() {
            for &component in tied {
                neighbours[component].push(components + relation);
            }
        }
        neighbours.extend(ties.iter().cloned());
        let vertices = neighbours.len();
        let mut search = CutVertices { neighbours, depths: vec![0; vertices], is_cut: vec![false; vertices] };
        for component in 0..components {
            if search.depths[component] == 0 {
                encoding.diagrams.with_stack(|| search.visit(component, 1));
            }
        }
        cells.is_bridge = search.is_cut.split_off(components);

        let inner = || ties.iter().enumerate().filter(|&(relation, _)| !cells.is_bridge[relation]);
        let mut sets = UnionFind::new(components);
        for (_, tied) in inner() {
            sets.join(tied.iter().copied());
        }
        let mut inside = vec![Vec::new(); components];
        for (relation, tied) in inner() {
            if let Some(&component) = tied.first() {
                inside[sets.find(component)].push(relation);
            }
        }
        Ok(Self { leaders: (0..components).map(|component| sets.find(component)).collect(), inside, ..cells })
    }

    /// The positions of the components that the relation ties together.
    fn tied_by(&self, relation: &Relation) -> Result<Vec<usize>, Limit> {
        let Encoding { model, layout, .. } = self.encoding;
        let owners = self.encoding.bits_touched(relation)?.into_iter().map(|bit| layout.owner(bit).0.component);
        let mut tied: Vec<usize> = owners.map(|owner| model.position(owner)).filter(|&it| self.can_tie[it]).collect();
        tied.sort_unstable();
        tied.dedup();
        Ok(tied)
    }

    /// Whether hidden moves happen within two cells or more.
    pub fn are_several(&self) -> bool {
        self.inside.iter().filter(|relations| !relations.is_empty()).count() > 1
    }

    /// What the relation does in each cell, whatever the others allow. None if it touches only one.
    pub fn parts(&self, relation: &Relation) -> Result<Vec<Relation>, Limit> {
        let Encoding { model, layout, diagrams, .. } = self.encoding;
        let mut cells: Vec<usize> = self.tied_by(relation)?.into_iter().map(|it| self.leaders[it]).collect();
        cells.sort_unstable();
        cells.dedup();
        if cells.len() < 2 {
            return Ok(Vec::new());
        }
        let touched = self.encoding.bits_touched(relation)?;
        let part = |cell| {
            let is_elsewhere = |bit: &&Bit| {
                let component = model.position(layout.owner(**bit).0.component);
                self.can_tie[component] && self.leaders[component] != cell
            };
            let levels = |bit: &Bit| [Slot::Real, Slot::RealNext].map(|slot| (bit.level(slot), true));
            let elsewhere = diagrams.cube(touched.iter().filter(is_elsewhere).flat_map(levels).collect())?;
            let (pairs, written) =
                (diagrams.exists(&relation.pairs, &elsewhere)?, diagrams.exists(&relation.written, &elsewhere)?);
            Ok(Relation { pairs, written })
        };
        cells.into_iter().map(part).collect()
    }

    /// The positions of the hidden relations inside the cells that this relation touches, sorted.
    pub fn around(&self, relation: &Relation) -> Result<Vec<usize>, Limit> {
        let cells = self.tied_by(relation)?.into_iter().map(|component| &self.inside[self.leaders[component]]);
        let mut around: Vec<usize> = cells.flatten().copied().collect();
        around.sort_unstable();
        around.dedup();
        Ok(around)
    }
}
