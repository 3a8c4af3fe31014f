//! Which locks each operation takes.

use std::hint::cold_path;
use std::sync::Arc;

/// The sets in a stretch, unless a stretch for each thread would then pass `MOST_DRAWS`.
const SETS_EACH: usize = 4096;
/// 16 MiB of indices.
const MOST_DRAWS: usize = 1 << 22;
/// A prime above any number of locks. Multiplying by it scatters the hot locks over the table.
const SCATTER: u64 = 2_654_435_761;
/// How often a lock that is in its set already is drawn again.
const REDRAWS: usize = 8;

/// `count` ranks in random order, each as often as its Zipf weight says.
fn ranks(locks: usize, skew: f64, count: usize, dice: &mut fastrand::Rng) -> Vec<u32> {
    let weight = |rank: usize| if skew == 0.0 { 1.0 } else { ((rank + 1) as f64).powf(-skew) };
    let weights: Vec<f64> = (0..locks).map(weight).collect();
    let scale = count as f64 / weights.iter().sum::<f64>();
    let (mut ranks, mut due): (Vec<u32>, f64) = (Vec::with_capacity(count + 1), dice.f64());
    for (rank, weight) in weights.into_iter().enumerate() {
        due += weight * scale;
        ranks.resize((due as usize).max(ranks.len()), rank as u32);
    }
    ranks.resize(count, 0);
    dice.shuffle(&mut ranks);
    ranks
}

/// `count` sets of `size` distinct indices below `locks`, one after another.
fn sets(
    locks: usize,
    size: usize,
    skew: f64,
    count: usize,
    dice: &mut fastrand::Rng,
) -> Arc<[u32]> {
    let pool = ranks(locks, skew, count * size, dice);
    let mut taken_by: Vec<u32> = vec![u32::MAX; if size > 1 { locks } else { 0 }];
    let mut indices: Vec<u32> = Vec::with_capacity(pool.len());
    for (number, set) in pool.chunks(size).enumerate() {
        // When redrawing fails, the skew is so steep that the hottest free lock is the likely one.
        let mut hottest = 0..locks as u32;
        for &first in set {
            let redrawn = std::iter::repeat_with(|| pool[dice.usize(..pool.len())]).take(REDRAWS);
            let is_free = |&rank: &u32| {
                size == 1
                    || std::mem::replace(&mut taken_by[rank as usize], number as u32)
                        != number as u32
            };
            let rank = [first].into_iter().chain(redrawn).chain(&mut hottest).find(is_free);
            indices.push(
                (u64::from(rank.expect("a set is no larger than the table")) * SCATTER
                    % locks as u64) as u32,
            );
        }
    }
    indices.into()
}

/// One thread's endless series of sets. They are drawn beforehand, and read a stretch at a time.
pub struct Draws {
    indices: Arc<[u32]>,
    size: usize,
    next: usize,
    end: usize,
    stretch: usize,
    /// Picks the next stretch. Without it the thread repeats its own.
    dice: Option<fastrand::Rng>,
}

impl Draws {
    /// Every thread must range over the whole table, or none would ever meet another at a lock. So
    /// if one stretch is too short for that, they roam over all. Otherwise each keeps to its own,
    /// since two that fell into step would collide at every operation.
    pub fn for_each_thread(
        locks: usize,
        size: usize,
        skew: f64,
        threads: usize,
        seed: u64,
    ) -> Vec<Self> {
        let mut dice = fastrand::Rng::with_seed(seed);
        let stretch = size * SETS_EACH.min(MOST_DRAWS / (threads * size)).max(1);
        let roams = stretch < 4 * locks;
        let wanted = if roams { locks.div_ceil(stretch).max(32 + threads) } else { threads };
        let stretches = wanted.min(MOST_DRAWS / stretch).max(threads);
        let indices = sets(locks, size, skew, stretches * stretch / size, &mut dice);
        let start = |thread: usize| {
            let (next, dice) = (thread * stretch, roams.then(|| dice.fork()));
            Self { indices: Arc::clone(&indices), size, next, end: next + stretch, stretch, dice }
        };
        (0..threads).map(start).collect()
    }

    #[inline(always)]
    pub fn next_set<const ONE: bool>(&mut self) -> &[u32] {
        let (start, end) = (self.next, self.next + if ONE { 1 } else { self.size });
        self.next = end;
        if end == self.end {
            cold_path();
            if let Some(dice) = &mut self.dice {
                // A copy, since a call that saw into `self` would keep its fields out of registers.
                let mut thrown = dice.clone();
                self.end = self.stretch * thrown.usize(1..=self.indices.len() / self.stretch);
                *dice = thrown;
            }
            self.next = self.end - self.stretch;
        }
        &self.indices[start..end]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    fn drawn(locks: usize, size: usize, skew: f64, threads: usize, sets: usize) -> Vec<Vec<u32>> {
        let read =
            |mut draws: Draws| (0..sets).flat_map(|_| draws.next_set::<false>().to_vec()).collect();
        Draws::for_each_thread(locks, size, skew, threads, 7).into_iter().map(read).collect()
    }

    #[test]
    fn sets_hold_distinct_locks_however_steep_the_skew() {
        for (locks, size, skew) in
            [(1, 1, 0.0), (8, 8, 4.0), (64, 8, 0.99), (1000, 2, 0.0), (20_000, 3, 0.99)]
        {
            for sets in drawn(locks, size, skew, 3, 9000) {
                let is_sound = |set: &[u32]| {
                    set.iter().filter(|&&it| (it as usize) < locks).collect::<HashSet<_>>().len()
                        == size
                };
                assert!(sets.chunks(size).all(is_sound), "{locks} {size} {skew}");
            }
        }
    }

    #[test]
    fn locks_are_drawn_by_zipfs_law_and_a_seed_gives_every_rival_the_same() {
        let small = drawn(4, 1, 1.0, 5, SETS_EACH);
        let mut shares = [0, 1, 2, 3]
            .map(|lock| small.concat().iter().filter(|&&it| it == lock).count() as f64 / 20480.0);
        shares.sort_by(f64::total_cmp);
        assert!(
            shares
                .iter()
                .zip([0.12, 0.16, 0.24, 0.48])
                .all(|(share, law)| (share - law).abs() < 0.001),
            "{shares:?}"
        );
        assert!(small == drawn(4, 1, 1.0, 5, SETS_EACH) && small[0] != small[1]);
        let large = drawn(50_000, 1, 0.0, 2, 20_000);
        assert!(large == drawn(50_000, 1, 0.0, 2, 20_000) && large[0] != large[1]);
    }

    #[test]
    fn every_thread_ranges_over_the_whole_table() {
        for (locks, size, threads) in [(1000, 1, 8), (5000, 1, 2), (20_000, 2, 4), (150_000, 1, 2)]
        {
            for sets in drawn(locks, size, 0.0, threads, 6 * locks / size) {
                let reached = sets.iter().collect::<HashSet<_>>().len();
                assert!(reached * 100 >= locks * 94, "{reached} of {locks}");
            }
        }
    }
}
