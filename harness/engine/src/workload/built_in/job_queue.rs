//! A bounded queue of jobs with a condition variable for each side, as in the textbook thread pool.
//! Making a job and running one are an operation each.

use super::work;
use crate::workload::{Condvar, Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};
use std::collections::VecDeque;

const ROOM: usize = 256;

type Jobs = VecDeque<u64>;

pub struct Queue<K: Kit> {
    jobs: Mutex<K, Jobs>,
    has_jobs: Condvar<K>,
    has_room: Condvar<K>,
}

pub struct JobQueue;

impl Workload for JobQueue {
    const USES: &[Primitive] = &[Primitive::Condvar, Primitive::Mutex];
    type Shared<K: Kit> = Queue<K>;
    /// The sum of the jobs that it has made, less those that it has run.
    type Local = u64;

    fn description(&self) -> &str {
        "producers and workers around a queue of 256 jobs, with condition variables"
    }

    fn role(&self, index: usize, _: usize) -> Option<&'static str> {
        Some(["producer", "worker"][index % 2])
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Queue { jobs: Mutex::default(), has_jobs: Condvar::new(), has_room: Condvar::new() }
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        // A lone thread takes both roles in turn.
        let turn = if thread.count() == 1 { thread.operations() } else { thread.index() as u64 };
        if turn.is_multiple_of(2) {
            let job = work::encode(&mut [0; 1024], thread.random(u64::MAX));
            shared
                .has_room
                .wait_while(shared.jobs.lock(), thread, |it: &mut Jobs| it.len() == ROOM)?
                .push_back(job);
            shared.has_jobs.notify_one();
            thread.local = thread.local.wrapping_add(job);
        } else {
            let job = shared
                .has_jobs
                .wait_while(shared.jobs.lock(), thread, |it: &mut Jobs| it.is_empty())?
                .pop_front();
            shared.has_room.notify_one();
            let job = job.expect("it waited for one");
            work::encode(&mut [0; 1024], job);
            thread.local = thread.local.wrapping_sub(job);
        }
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        let left = shared.jobs.lock().iter().fold(0, |sum: u64, job| sum.wrapping_add(*job));
        expect("the sum of the jobs left", left, work::total(threads))
    }
}
