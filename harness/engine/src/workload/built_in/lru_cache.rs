//! A cache whose every hit reorders a list, so that even readers take the mutex. That is how a shard
//! of LevelDB's block cache works, and the `lru` crate behind a `Mutex`.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};
use std::collections::HashMap;

const PAGES: usize = 1024;

type Page = [u8; 128];

fn render(key: u64) -> Page {
    let mut page: Page = [0; _];
    work::encode(&mut page, key);
    page
}

struct Entry {
    key: u64,
    page: Page,
    newer: usize,
    older: usize,
}

/// The entries form a ring, in which the oldest comes just before the newest.
pub struct Cache {
    places: HashMap<u64, usize>,
    entries: Vec<Entry>,
    newest: usize,
    lookups: u64,
}

impl Cache {
    fn get(&mut self, key: u64) -> Option<Page> {
        self.lookups += 1;
        let at = *self.places.get(&key)?;
        if at != self.newest {
            let Entry { newer, older, .. } = self.entries[at];
            (self.entries[newer].older, self.entries[older].newer) = (older, newer);
            let (newest, oldest) = (self.newest, self.entries[self.newest].newer);
            (self.entries[at].older, self.entries[at].newer) = (newest, oldest);
            (self.entries[newest].newer, self.entries[oldest].older, self.newest) = (at, at, at);
        }
        Some(self.entries[at].page)
    }

    fn put(&mut self, key: u64, page: Page) {
        if !self.places.contains_key(&key) {
            self.newest = self.entries[self.newest].newer;
            let entry = &mut self.entries[self.newest];
            self.places.remove(&entry.key);
            self.places.insert(key, self.newest);
            (entry.key, entry.page) = (key, page);
        }
    }
}

pub struct LruCache;

impl Workload for LruCache {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, Cache>;
    type Local = ();

    fn description(&self) -> &str {
        "an LRU cache of 1,024 pages, with skewed keys"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        let entry = |at: usize| Entry {
            key: at as u64,
            page: render(at as u64),
            newer: (at + PAGES - 1) % PAGES,
            older: (at + 1) % PAGES,
        };
        let places = (0..PAGES).map(|at| (at as u64, at)).collect();
        Mutex::new(Cache {
            places,
            entries: (0..PAGES).map(entry).collect(),
            newest: 0,
            lookups: 0,
        })
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let key = work::receive(work::skewed(thread, 13));
        let found = shared.lock().get(key);
        let page = found.unwrap_or_else(|| {
            let page = render(key);
            shared.lock().put(key, page);
            page
        });
        work::checksum(&page);
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        let cache = shared.lock();
        let is_right = |&(&key, &at): &(&u64, &usize)| cache.entries[at].page == render(key);
        expect("right pages", cache.places.iter().filter(is_right).count(), PAGES)?;
        expect("lookups", cache.lookups, work::operations(threads))
    }
}
