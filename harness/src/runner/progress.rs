//! A bar on a terminal, and plain lines elsewhere. Both change only between trials, so they take
//! no CPU from one.

use forkbench_engine::{console, units};
use indicatif::{ProgressBar, ProgressStyle};
use std::time::Instant;

pub struct Progress {
    bar: ProgressBar,
    started: Instant,
    /// In estimated seconds.
    planned: f64,
    done: f64,
    /// Whether `planned` is a limit on the clock, and no estimate.
    is_timed: bool,
    /// The tenths of the work that plain lines have reported.
    tenths: u64,
}

impl Progress {
    pub fn new(planned: f64) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3} %  {prefix}  {wide_msg}");
        let bar = ProgressBar::new(1000).with_style(style.expect("the template is valid"));
        Self { bar, started: Instant::now(), planned, done: 0.0, is_timed: false, tenths: 0 }
    }

    pub fn timed(limit: f64) -> Self {
        let mut progress = Self::new(limit);
        progress.is_timed = true;
        progress
    }

    /// Says that a trial of about `seconds` is next.
    pub fn begin(&mut self, what: &str, seconds: f64) {
        if self.is_timed {
            self.done = self.started.elapsed().as_secs_f64().min(self.planned);
        }
        // The estimate is corrected by the pace so far, once there is enough of it.
        let pace = (self.started.elapsed().as_secs_f64() + 2.0) / (self.done + 2.0);
        let left = format!(
            "{}{} left",
            if self.is_timed { "at most " } else { "" },
            units::span((self.planned - self.done) * pace)
        );
        let thousandths = (1000.0 * self.done / self.planned) as u64;
        self.bar.set_prefix(left.clone());
        self.bar.set_message(console::printable(what));
        self.bar.set_position(thousandths);
        if self.bar.is_hidden() && thousandths / 100 > self.tenths {
            self.tenths = thousandths / 100;
            console::tell(&format!("{:>3} % done, {left}", thousandths / 10));
        }
        self.done += seconds;
    }

    /// Drops trials that will not be run after all.
    pub fn cancel(&mut self, seconds: f64) {
        if !self.is_timed {
            self.planned -= seconds;
        }
    }

    pub fn tell(&self, text: &str) {
        self.bar.suspend(|| console::tell(text));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
