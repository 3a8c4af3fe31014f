//! crossfire, through whichever of its three channels is made for so many ends.

use crate::case::keys::{CONSUMERS, PRODUCERS};
use crate::catalogue::entry::Entry;
use crate::families::channel::{self, Channel};
use crate::trial::Setting;
use crossfire::{MRx, MTx, Rx, Tx, mpmc, mpsc, spsc};

/// `$ends` makes so many ends of the first two.
macro_rules! flavour {
    ($name:ident, $module:ident, $sender:ident, $receiver:ident, $ends:expr) => {
        struct $name;

        impl Channel for $name {
            type Sender = $sender<$module::Array<u64>>;
            type Receiver = $receiver<$module::Array<u64>>;

            fn open(
                capacity: usize,
                producers: usize,
                consumers: usize,
            ) -> Result<(Vec<Self::Sender>, Vec<Self::Receiver>), forkbench::Error> {
                // Its docs ask a program to call this at its start.
                crossfire::detect_backoff_cfg();
                let (sender, receiver) = $module::bounded_blocking(capacity);
                Ok($ends(sender, receiver, producers, consumers))
            }

            #[inline]
            fn send(sender: &mut Self::Sender, value: u64) {
                sender.send(value).expect("consumers outlast the last message");
            }

            #[inline]
            fn receive(receiver: &mut Self::Receiver) -> u64 {
                receiver.recv().expect("every consumer gets a last message")
            }
        }
    };
}

flavour!(OneToOne, spsc, Tx, Rx, |tx, rx, _, _| (vec![tx], vec![rx]));
flavour!(ManyToOne, mpsc, MTx, Rx, |tx, rx, producers, _| (vec![tx; producers], vec![rx]));
flavour!(ManyToMany, mpmc, MTx, MRx, |tx, rx, producers, consumers| (
    vec![tx; producers],
    vec![rx; consumers]
));

macro_rules! fitting {
    ($function:ident) => {
        |it: &Setting| match [&PRODUCERS, &CONSUMERS].map(|key| it.parameters.get(key)) {
            [1, 1] => channel::$function::<OneToOne>(it),
            [_, 1] => channel::$function::<ManyToOne>(it),
            _ => channel::$function::<ManyToMany>(it),
        }
    };
}

pub fn entries() -> Vec<Entry> {
    let guarantee = "first in, first out; a blocked thread can be overtaken";
    let entry = Entry::new(&channel::FAMILY, "crossfire-channel", guarantee, fitting!(cast));
    Entry::from_crate("crossfire", "3", vec![entry.audited(fitting!(audit))])
}
