//! A product of one set of states for each cluster, none of them empty.
//!
//! Successive estimates differ in a few clusters, so they share all but a few of their chunks.

use std::rc::Rc;

use super::factors::{EMPTY, Factor, Factors, Operation};

const CHUNK: usize = 64;

#[derive(Clone, PartialEq, Eq)]
pub struct Product(Vec<Rc<[Factor]>>);

impl Product {
    /// `None` if it is empty, here and below.
    pub fn new(factors: &[Factor]) -> Option<Self> {
        (!factors.contains(&EMPTY)).then(|| Self(factors.chunks(CHUNK).map(Rc::from).collect()))
    }

    #[inline]
    pub fn get(&self, cluster: usize) -> Factor {
        self.0[cluster / CHUNK][cluster % CHUNK]
    }

    pub fn factors(&self) -> impl Iterator<Item = Factor> {
        self.0.iter().flat_map(|chunk| chunk.iter().copied())
    }

    #[inline]
    pub fn set(&mut self, cluster: usize, factor: Factor) {
        if factor != self.get(cluster) {
            Rc::make_mut(&mut self.0[cluster / CHUNK])[cluster % CHUNK] = factor;
        }
    }

    #[inline]
    pub fn with(mut self, cluster: usize, factor: Factor) -> Option<Self> {
        self.set(cluster, factor);
        (factor != EMPTY).then_some(self)
    }

    /// The clusters in which the two differ.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = usize> {
        let chunks = self.0.iter().zip(&other.0).enumerate().filter(|(_, (own, others))| !Rc::ptr_eq(own, others));
        chunks.flat_map(|(index, (own, others))| {
            (0..own.len()).filter(|&place| own[place] != others[place]).map(move |place| index * CHUNK + place)
        })
    }

    /// Applies an operation that leaves equal factors as they are, cluster by cluster.
    pub fn combine(&self, other: &Self, factors: &mut Factors, operation: impl Fn(usize) -> Operation) -> Option<Self> {
        let mut result = self.clone();
        for cluster in self.differences(other) {
            result = result.with(cluster, factors.apply(operation(cluster), self.get(cluster), other.get(cluster)))?;
        }
        Some(result)
    }

    /// Disjoint products: one for each cluster that can be the first to lie outside the other.
    pub fn without(&self, other: &Self, factors: &mut Factors) -> Vec<Self> {
        let Some(common) = self.combine(other, factors, |_| Operation::Intersection) else { return vec![self.clone()] };
        let (mut pieces, mut rest) = (Vec::new(), self.clone());
        for cluster in self.differences(&common) {
            let outside = factors.apply(Operation::Difference, self.get(cluster), common.get(cluster));
            pieces.extend(rest.clone().with(cluster, outside));
            rest.set(cluster, common.get(cluster));
        }
        pieces
    }

    /// Its own list, and one chunk that it shares with no other.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..]) + CHUNK * size_of::<Factor>()
    }
}
