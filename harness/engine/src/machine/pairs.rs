//! Pairs of CPUs that stand for each distance.

use super::cpu::Cpu;
use super::distance::{Class, Distance, class};
use super::topology::Topology;
use std::collections::BTreeMap;

impl Topology {
    pub fn cpu(&self, id: usize) -> Option<&Cpu> {
        self.cpus.iter().find(|it| it.id == id)
    }

    /// One pair for each class that the machine has.
    pub fn classes(&self) -> BTreeMap<Class, [usize; 2]> {
        let (cpus, mut pairs) = (self.compact(), BTreeMap::new());
        for (at, one) in cpus.iter().enumerate() {
            for other in &cpus[at + 1..] {
                pairs.entry(class(one, other)).or_insert([one.id, other.id]);
            }
        }
        pairs
    }

    /// The distances between its CPUs. If the system does not describe them, none is known.
    pub fn distances(&self) -> Vec<Distance> {
        let mut all: Vec<Distance> =
            self.classes().into_keys().map(|it| it.0).filter(|_| self.known).collect();
        all.dedup();
        all
    }

    /// Two CPUs so far apart, on the fastest cores that there are.
    pub fn pair_at(&self, distance: Distance) -> Option<[usize; 2]> {
        let cpus: Vec<&Cpu> = self.compact();
        cpus.iter().filter(|_| self.known || distance == Distance::SameCpu).find_map(|one| {
            let other = cpus.iter().find(|it| Distance::between(one, it) == distance)?;
            Some([one.id, other.id])
        })
    }

    /// The two furthest CPUs of those that so many threads take from `placement`.
    pub fn furthest(&self, placement: &[usize], threads: usize) -> Option<(Distance, [usize; 2])> {
        let mut used = placement.iter().take(threads).filter_map(|&it| self.cpu(it));
        let first = used.next().filter(|_| threads > 1)?;
        let pairs = used.chain([first]).map(|it| (Distance::between(first, it), [first.id, it.id]));
        pairs.reduce(|best, it| if it.0 > best.0 { it } else { best })
    }

    /// How far apart so many threads are at most, under a value of `--pin`.
    pub fn distance_of(&self, pin: &str, threads: usize) -> Option<Distance> {
        let (distance, _) = self.furthest(&self.placement(pin).ok()?, threads)?;
        (self.known || distance == Distance::SameCpu).then_some(distance)
    }
}
