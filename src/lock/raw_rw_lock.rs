//! The readers-writers lock, in lock_api's terms.

use super::word::{READER, READERS, UPGRADABLE, WRITER, Word};
use crate::sync::{Deadline, prefetch};
use lock_api::{GuardNoSend, RawRwLock as _, RawRwLockUpgrade as _};
use std::time::{Duration, Instant};

/// The lock of a [`RwLock`](super::RwLock), for use with [`lock_api`].
#[derive(Debug)]
pub struct RawRwLock(Word);

/// Shows that a thread is reading under a [`RawRwLock`].
#[derive(Default)]
pub struct ReadToken(std::marker::PhantomData<GuardNoSend>);

impl std::fmt::Debug for ReadToken {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("ReadToken")
    }
}

fn left_until(end: Instant) -> Duration {
    end.saturating_duration_since(Instant::now())
}

impl RawRwLock {
    #[inline]
    fn take(&self, claim: u32, limit: Option<Duration>) -> bool {
        // Without this, the cache line would be fetched once to read it and again to write it.
        prefetch(self);
        self.0.try_take(claim) || self.0.take(claim, limit.map(Deadline::after).as_ref())
    }

    #[cold]
    fn write(&self, limit: Option<Duration>) -> bool {
        let deadline = limit.map(Deadline::after);
        self.0.take(WRITER, deadline.as_ref()) && self.drain_or_keep(0, deadline.as_ref())
    }

    fn drain_or_keep(&self, kept: u32, deadline: Option<&Deadline>) -> bool {
        let is_alone = self.0.drain(deadline);
        if !is_alone {
            self.0.release(WRITER, kept, false);
        }
        is_alone
    }
}

// SAFETY: `Word` shows that a writer is alone once it has drained the readers.
unsafe impl lock_api::RawRwLock for RawRwLock {
    const INIT: Self = Self(Word::new());

    type SharedGuard = ReadToken;
    type ExclusiveGuard = GuardNoSend;

    #[inline]
    fn lock_shared(&self) -> ReadToken {
        self.take(READER, None);
        ReadToken::default()
    }

    #[inline]
    fn try_lock_shared(&self) -> Option<ReadToken> {
        self.0.try_take(READER).then(ReadToken::default)
    }

    #[inline]
    unsafe fn unlock_shared(&self, _: ReadToken) {
        self.0.release_reader();
    }

    #[inline]
    fn lock_exclusive(&self) -> GuardNoSend {
        if !self.0.take_idle() {
            self.write(None);
        }
        GuardNoSend::new()
    }

    #[inline]
    fn try_lock_exclusive(&self) -> Option<GuardNoSend> {
        self.0.try_take_alone(0).then(GuardNoSend::new)
    }

    #[inline]
    unsafe fn unlock_exclusive(&self, _: GuardNoSend) {
        self.0.release_writer();
    }

    fn is_locked(&self) -> bool {
        self.0.has(WRITER | UPGRADABLE | READERS)
    }

    fn is_locked_exclusive(&self) -> bool {
        self.0.has(WRITER) && !self.0.has(READERS)
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawRwLockFair for RawRwLock {
    /// A writer that waits for readers has the lock next in any case.
    #[inline]
    unsafe fn unlock_shared_fair(&self, _: ReadToken) {
        self.0.release_reader();
    }

    #[inline]
    unsafe fn unlock_exclusive_fair(&self, _: GuardNoSend) {
        self.0.release(WRITER, 0, true);
    }

    #[inline]
    unsafe fn bump_shared(&self, token: &mut ReadToken) {
        if self.0.has(WRITER) {
            self.0.release_reader();
            *token = self.lock_shared();
        }
    }

    #[inline]
    unsafe fn bump_exclusive(&self, token: &mut GuardNoSend) {
        if self.0.has_waiters() {
            self.0.release(WRITER, 0, true);
            *token = self.lock_exclusive();
        }
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawRwLockDowngrade for RawRwLock {
    #[inline]
    unsafe fn downgrade(&self, _: GuardNoSend) -> ReadToken {
        self.0.release(WRITER, READER, false);
        ReadToken::default()
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawRwLockTimed for RawRwLock {
    type Duration = Duration;
    type Instant = Instant;

    #[inline]
    fn try_lock_shared_for(&self, limit: Duration) -> Option<ReadToken> {
        self.take(READER, Some(limit)).then(ReadToken::default)
    }

    #[inline]
    fn try_lock_shared_until(&self, end: Instant) -> Option<ReadToken> {
        self.try_lock_shared_for(left_until(end))
    }

    #[inline]
    fn try_lock_exclusive_for(&self, limit: Duration) -> Option<GuardNoSend> {
        (self.0.take_idle() || self.write(Some(limit))).then(GuardNoSend::new)
    }

    #[inline]
    fn try_lock_exclusive_until(&self, end: Instant) -> Option<GuardNoSend> {
        self.try_lock_exclusive_for(left_until(end))
    }
}

// SAFETY: as above, and `UPGRADABLE` blocks every writer.
unsafe impl lock_api::RawRwLockUpgrade for RawRwLock {
    type UpgradableGuard = GuardNoSend;

    #[inline]
    fn lock_upgradable(&self) -> GuardNoSend {
        self.take(UPGRADABLE, None);
        GuardNoSend::new()
    }

    #[inline]
    fn try_lock_upgradable(&self) -> Option<GuardNoSend> {
        self.0.try_take(UPGRADABLE).then(GuardNoSend::new)
    }

    #[inline]
    unsafe fn unlock_upgradable(&self, _: GuardNoSend) {
        self.0.release(UPGRADABLE, 0, false);
    }

    #[inline]
    unsafe fn upgrade(&self, token: GuardNoSend) -> GuardNoSend {
        self.0.upgrade();
        self.0.drain(None);
        token
    }

    #[inline]
    unsafe fn try_upgrade(&self, token: GuardNoSend) -> Result<GuardNoSend, GuardNoSend> {
        if self.0.try_take_alone(UPGRADABLE) { Ok(token) } else { Err(token) }
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawRwLockUpgradeFair for RawRwLock {
    #[inline]
    unsafe fn unlock_upgradable_fair(&self, _: GuardNoSend) {
        self.0.release(UPGRADABLE, 0, true);
    }

    #[inline]
    unsafe fn bump_upgradable(&self, token: &mut GuardNoSend) {
        if self.0.has_waiters() {
            self.0.release(UPGRADABLE, 0, true);
            *token = self.lock_upgradable();
        }
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawRwLockUpgradeDowngrade for RawRwLock {
    #[inline]
    unsafe fn downgrade_upgradable(&self, _: GuardNoSend) -> ReadToken {
        self.0.release(UPGRADABLE, READER, false);
        ReadToken::default()
    }

    #[inline]
    unsafe fn downgrade_to_upgradable(&self, token: GuardNoSend) -> GuardNoSend {
        self.0.release(WRITER, UPGRADABLE, false);
        token
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawRwLockUpgradeTimed for RawRwLock {
    #[inline]
    fn try_lock_upgradable_for(&self, limit: Duration) -> Option<GuardNoSend> {
        self.take(UPGRADABLE, Some(limit)).then(GuardNoSend::new)
    }

    #[inline]
    fn try_lock_upgradable_until(&self, end: Instant) -> Option<GuardNoSend> {
        self.try_lock_upgradable_for(left_until(end))
    }

    unsafe fn try_upgrade_for(
        &self,
        token: GuardNoSend,
        limit: Duration,
    ) -> Result<GuardNoSend, GuardNoSend> {
        self.0.upgrade();
        if self.drain_or_keep(UPGRADABLE, Some(&Deadline::after(limit))) {
            Ok(token)
        } else {
            Err(token)
        }
    }

    unsafe fn try_upgrade_until(
        &self,
        token: GuardNoSend,
        end: Instant,
    ) -> Result<GuardNoSend, GuardNoSend> {
        // SAFETY: the caller's promise is the same.
        unsafe { self.try_upgrade_for(token, left_until(end)) }
    }
}
