//! What the unit tests of both crates share.

use crate::results::{Case, Trial, summary};

/// Property tests run the same cases every time.
#[cfg(test)]
pub fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A name, and its speeds with the cores near and far.
pub type Rival = (&'static str, f64, f64);

/// Two-cluster noise. The cores flip between near and far, where all run at 0.6 of the speed,
/// about once in twelve trials. A trial scatters by ±8 %, and one in twenty is disturbed.
pub struct Noise {
    dice: fastrand::Rng,
    is_far: bool,
}

impl Noise {
    pub fn new(seed: u64) -> Self {
        let mut dice = fastrand::Rng::with_seed(seed);
        Self { is_far: dice.bool(), dice }
    }

    pub fn shuffled(&mut self, members: &[usize]) -> Vec<usize> {
        let mut order = members.to_vec();
        self.dice.shuffle(&mut order);
        order
    }

    pub fn trial(&mut self, (_, near, far): Rival, round: usize, short: bool) -> Trial {
        self.is_far ^= self.dice.u8(..12) == 0;
        let scatter = 0.92 + 0.08 * (self.dice.f64() + self.dice.f64());
        let disturbance = if self.dice.u8(..20) == 0 { 0.3 + 0.6 * self.dice.f64() } else { 1.0 };
        let speed = 1e6 * scatter * disturbance * if self.is_far { 0.6 * far } else { near };
        let figures = [("throughput", speed), ("jain", 1.0), ("wait_max_ns", 1e6 / near)];
        Trial {
            ops: vec![(speed / 100.0) as u64],
            seconds: 0.01,
            metrics: figures
                .into_iter()
                .take(if short { 1 } else { 3 })
                .map(|(name, it)| (name.to_owned(), it))
                .collect(),
            round: Some(round),
            core_to_core_ns: Some(if self.is_far { 230.0 } else { 55.0 }),
            short,
            ..Trial::default()
        }
    }
}

/// One cell after so many rounds, of which the first three are full.
pub fn simulated(rivals: &[Rival], rounds: usize, noise: &mut Noise) -> Vec<Case> {
    let case = |&(name, ..): &Rival| Case {
        id: name.to_owned(),
        algorithm: name.to_owned(),
        family: "dining".to_owned(),
        graph: Some("complete:2".to_owned()),
        threads: 2,
        duration_ns: 100_000_000,
        short_ns: Some(10_000_000),
        planned_trials: 2,
        ..Case::default()
    };
    let mut cases: Vec<Case> = rivals.iter().map(case).collect();
    for round in 0..rounds {
        for at in noise.shuffled(&Vec::from_iter(0..rivals.len())) {
            cases[at].trials.push(noise.trial(rivals[at], round, round >= 3));
        }
    }
    cases.iter_mut().for_each(|case| summary::summarise(case, 2.0));
    cases
}

/// Fails if `test` hangs.
pub fn within_deadline(test: fn()) {
    let (done, ended) = std::sync::mpsc::channel::<()>();
    std::thread::spawn(move || (test(), done.send(())));
    ended.recv_timeout(std::time::Duration::from_secs(300)).expect("the test failed or hung");
}
