//! A small set of vertices that splits a graph in two, by the multilevel method (Karypis and Kumar
//! 1998): contract matched vertices until the graph is small, grow a half there, and improve the
//! separator at each level on the way back (Ashcraft and Liu 1998).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::linalg::{SparseMatrix, scramble};

/// Contraction ends at this many vertices, or once a level keeps more than this share of them.
const COARSEST: usize = 100;
const LEAST_SHRINKING: f64 = 0.9;

/// How many halves are grown in the smallest graph.
const TRIES: u64 = 6;

/// Neither half may have more than this share of the weight.
const HEAVIEST_HALF: f64 = 0.65;

/// A pass of improvement ends after this many moves without a gain.
const PATIENCE: usize = 100;
const MOST_PASSES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Left,
    Right,
    Separator,
}

impl Part {
    fn opposite(self) -> Self {
        if self == Self::Left {
            Self::Right
        } else {
            Self::Left
        }
    }
}

pub(super) struct Graph {
    /// Symmetric and without a diagonal. The values are the weights of the edges.
    pub edges: SparseMatrix,
    pub weights: Vec<u32>,
}

impl Graph {
    pub fn separator(&self) -> Vec<Part> {
        let size = self.weights.len();
        let coarser = (size > COARSEST).then(|| self.contracted());
        match coarser
            .filter(|(graph, _)| (graph.weights.len() as f64) < LEAST_SHRINKING * size as f64)
        {
            Some((graph, images)) => {
                let parts = graph.separator();
                Split::new(self, images.iter().map(|&image| parts[image]).collect())
                    .improved()
                    .parts
            }
            None => (0..TRIES)
                .map(|seed| {
                    Split::new(self, self.grown_from(scramble(seed) as usize % size)).improved()
                })
                .min_by_key(Split::cost)
                .map_or_else(Vec::new, |split| split.parts),
        }
    }

    fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        self.edges.row(vertex).map(|(other, _)| other)
    }

    /// Merges each vertex with the free neighbour to which it has the heaviest edge. Also gives
    /// what each vertex has become.
    fn contracted(&self) -> (Self, Vec<usize>) {
        const FREE: usize = usize::MAX;
        let size = self.weights.len();
        let heaviest = 2 * self.weights.iter().sum::<u32>() / COARSEST as u32;
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_cached_key(|&vertex| (self.edges.row(vertex).len(), scramble(vertex as u64)));
        let mut mates = vec![FREE; size];
        for vertex in order {
            if mates[vertex] == FREE {
                let fits = |&(other, _): &(usize, f64)| {
                    mates[other] == FREE && self.weights[vertex] + self.weights[other] <= heaviest
                };
                let best = self
                    .edges
                    .row(vertex)
                    .filter(fits)
                    .max_by(|a, b| a.1.total_cmp(&b.1));
                let mate = best.map_or(vertex, |(other, _)| other);
                mates[vertex] = mate;
                mates[mate] = vertex;
            }
        }
        let firsts: Vec<usize> = (0..size)
            .filter(|&vertex| vertex <= mates[vertex])
            .collect();
        let mut images = vec![0; size];
        for (image, &first) in firsts.iter().enumerate() {
            images[first] = image;
            images[mates[first]] = image;
        }
        let mut edges = SparseMatrix::with_columns(firsts.len());
        let mut weights = vec![0; firsts.len()];
        let mut slots = Vec::new();
        for (image, &first) in firsts.iter().enumerate() {
            let start = edges.nonzeros();
            for member in
                std::iter::once(first).chain(Some(mates[first]).filter(|&mate| mate != first))
            {
                weights[image] += self.weights[member];
                for (other, weight) in self
                    .edges
                    .row(member)
                    .filter(|&(other, _)| images[other] != image)
                {
                    edges.push(images[other], weight);
                }
            }
            edges.merge_tail(start, &mut slots);
            edges.end_row();
        }
        (Self { edges, weights }, images)
    }

    /// The left half is what a breadth-first walk meets first, and the separator its front.
    fn grown_from(&self, start: usize) -> Vec<Part> {
        let size = self.weights.len();
        let mut parts = vec![Part::Right; size];
        let mut missing = self.weights.iter().sum::<u32>() / 2;
        let mut front = VecDeque::new();
        let mut starts = (start..size).chain(0..start);
        while missing > 0 {
            let Some(vertex) = front
                .pop_front()
                .or_else(|| starts.find(|&vertex| parts[vertex] == Part::Right))
            else {
                break;
            };
            parts[vertex] = Part::Left;
            missing = missing.saturating_sub(self.weights[vertex]);
            for other in self.neighbours(vertex) {
                if parts[other] == Part::Right {
                    parts[other] = Part::Separator;
                    front.push_back(other);
                }
            }
        }
        parts
    }
}

/// No edge joins its left half to its right.
struct Split<'a> {
    graph: &'a Graph,
    parts: Vec<Part>,
    /// By part.
    weights: [u32; 3],
    heaviest: u32,
}

impl<'a> Split<'a> {
    fn new(graph: &'a Graph, parts: Vec<Part>) -> Self {
        let mut weights = [0; 3];
        for (&part, weight) in parts.iter().zip(&graph.weights) {
            weights[part as usize] += weight;
        }
        let heaviest = (HEAVIEST_HALF * f64::from(weights.iter().sum::<u32>())) as u32;
        Self {
            graph,
            parts,
            weights,
            heaviest,
        }
    }

    /// Balance comes first, then the weight of the separator.
    fn cost(&self) -> (u32, u32, u32) {
        let [left, right, separator] = self.weights;
        (
            left.max(right).saturating_sub(self.heaviest),
            separator,
            left.abs_diff(right),
        )
    }

    fn improved(mut self) -> Self {
        for _ in 0..MOST_PASSES {
            let before = self.cost();
            let lighter = if self.weights[0] <= self.weights[1] {
                Part::Left
            } else {
                Part::Right
            };
            self.push_towards(lighter);
            self.push_towards(lighter.opposite());
            if self.cost() >= before {
                break;
            }
        }
        self
    }

    /// Gives the old part.
    fn assign(&mut self, vertex: usize, part: Part) -> Part {
        let old = std::mem::replace(&mut self.parts[vertex], part);
        self.weights[old as usize] -= self.graph.weights[vertex];
        self.weights[part as usize] += self.graph.weights[vertex];
        old
    }

    /// Moves vertices of the separator into one half, which pulls their neighbours out of the
    /// other. The cheapest moves go first, and those after the best state are taken back.
    fn push_towards(&mut self, half: Part) {
        let graph = self.graph;
        let far = half.opposite();
        let loss = |parts: &[Part], vertex: usize| {
            let pulled = graph
                .neighbours(vertex)
                .filter(|&other| parts[other] == far);
            pulled
                .map(|other| i64::from(graph.weights[other]))
                .sum::<i64>()
                - i64::from(graph.weights[vertex])
        };
        let mut losses = vec![0; self.parts.len()];
        let mut queue = BinaryHeap::new();
        for vertex in (0..self.parts.len()).filter(|&vertex| self.parts[vertex] == Part::Separator)
        {
            losses[vertex] = loss(&self.parts, vertex);
            queue.push((Reverse(losses[vertex]), vertex));
        }
        let mut best = self.cost();
        let mut since_best = Vec::new();
        let mut idle_moves = 0;
        while let Some((_, vertex)) = queue.pop().filter(|_| idle_moves < PATIENCE) {
            if self.parts[vertex] != Part::Separator
                || self.weights[half as usize] + graph.weights[vertex] > self.heaviest
            {
                continue;
            }
            since_best.push((vertex, self.assign(vertex, half)));
            for pulled in graph.neighbours(vertex) {
                if self.parts[pulled] != far {
                    continue;
                }
                since_best.push((pulled, self.assign(pulled, Part::Separator)));
                losses[pulled] = loss(&self.parts, pulled);
                queue.push((Reverse(losses[pulled]), pulled));
                for other in graph
                    .neighbours(pulled)
                    .filter(|&other| self.parts[other] == Part::Separator)
                {
                    losses[other] -= i64::from(graph.weights[pulled]);
                    queue.push((Reverse(losses[other]), other));
                }
            }
            idle_moves += 1;
            if self.cost() < best {
                best = self.cost();
                since_best.clear();
                idle_moves = 0;
            }
        }
        for (vertex, old) in since_best.into_iter().rev() {
            self.assign(vertex, old);
        }
    }
}
