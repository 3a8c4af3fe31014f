//! Moving money between two accounts, each under its own mutex, taken in order of number: the row
//! locks of a ledger, or the two directories of a rename.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};

const ACCOUNTS: u64 = 16;

#[derive(Default)]
pub struct Account {
    balance: i64,
    bookings: u64,
    latest: [i64; 8],
}

impl Account {
    fn book(&mut self, amount: i64) {
        self.latest[self.bookings as usize % 8] = amount;
        self.balance += amount;
        self.bookings += 1;
    }
}

pub struct Transfers;

impl Workload for Transfers {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Vec<Mutex<K, Account>>;
    type Local = ();

    fn description(&self) -> &str {
        "transfers among 16 accounts, under nested locks"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        (0..ACCOUNTS).map(|_| Mutex::default()).collect()
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let from = thread.random(ACCOUNTS);
        let to = (from + 1 + thread.random(ACCOUNTS - 1)) % ACCOUNTS;
        let amount = work::receive(thread.random(1000)) as i64;
        let towards_higher = if from < to { amount } else { -amount };
        let mut lower = shared[from.min(to) as usize].lock();
        let mut higher = shared[from.max(to) as usize].lock();
        lower.book(-towards_higher);
        higher.book(towards_higher);
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        expect("the balances' sum", shared.iter().map(|it| it.lock().balance).sum(), 0)?;
        expect(
            "bookings",
            shared.iter().map(|it| it.lock().bookings).sum(),
            2 * work::operations(threads),
        )
    }
}
