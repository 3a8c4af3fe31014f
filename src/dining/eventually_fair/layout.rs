//! Which philosophers share a place, and a colouring of the places.

use crate::Graph;
use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

pub(super) struct Layout {
    /// Philosophers who conflict with each other and with the same others share a place.
    pub(super) place_of: Vec<usize>,
    /// The conflicts between places.
    pub(super) places: Graph,
    /// By place. Neighbours differ.
    pub(super) colours: Vec<usize>,
}

impl Layout {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut known: HashMap<Vec<usize>, usize> = HashMap::new();
        let place = |me: usize| {
            let mut closed: Vec<usize> = graph.neighbours(me).chain([me]).collect();
            closed.sort_unstable();
            let fresh = known.len();
            *known.entry(closed).or_insert(fresh)
        };
        let place_of: Vec<usize> = (0..graph.philosophers()).map(place).collect();
        let edges = graph.forks().iter().map(|&(a, b)| (place_of[a], place_of[b]));
        let places = Graph::new(known.len(), edges.filter(|(a, b)| a != b))
            .expect("merging philosophers keeps a graph valid");
        Self { place_of, colours: colour(&places), places }
    }

    /// The philosophers of each place.
    pub(super) fn sizes(&self) -> Vec<usize> {
        let mut sizes: Vec<usize> = vec![0; self.colours.len()];
        self.place_of.iter().for_each(|&place| sizes[place] += 1);
        sizes
    }
}

/// Brélaz's rule: next comes whoever sees the most colours. It is exact on bipartite graphs.
fn colour(graph: &Graph) -> Vec<usize> {
    let count = graph.philosophers();
    let urgency = |seen: usize, me: usize| (seen, graph.neighbours(me).len(), Reverse(me));
    let mut seen: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); count];
    let mut uncoloured: BTreeSet<_> = (0..count).map(|me| urgency(0, me)).collect();
    let mut colours: Vec<usize> = vec![0; count];
    while let Some((_, _, Reverse(me))) = uncoloured.pop_last() {
        colours[me] = seen[me].iter().zip(0..).take_while(|&(&used, free)| used == free).count();
        for neighbour in graph.neighbours(me) {
            if uncoloured.remove(&urgency(seen[neighbour].len(), neighbour)) {
                seen[neighbour].insert(colours[me]);
                uncoloured.insert(urgency(seen[neighbour].len(), neighbour));
            }
        }
    }
    colours
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cliques_share_a_place_and_bipartite_graphs_get_two_colours() {
        let summary = |shape: &str| {
            let layout = Layout::of(&shape.parse().unwrap());
            let colours = &layout.colours;
            assert!(layout.places.forks().iter().all(|&(a, b)| colours[a] != colours[b]));
            (colours.len(), colours.iter().max().unwrap() + 1)
        };
        let shapes = ["complete:8", "hypercube:4", "grid:5x3", "ring:5", "star:8"];
        assert_eq!(shapes.map(summary), [(1, 1), (16, 2), (15, 2), (5, 3), (8, 2)]);
    }
}
