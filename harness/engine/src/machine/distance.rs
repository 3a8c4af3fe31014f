//! How far apart two CPUs are.

use super::cpu::Cpu;

crate::words::keywords! {
    /// From the nearest to the furthest. Each is also a value of `--pin`.
    Distance, "distance" {
        #[default] SameCpu = "same-cpu",
        SameCore = "same-core",
        SameCache = "same-cache",
        OtherCache = "other-cache",
        OtherNode = "other-node",
        OtherPackage = "other-package",
    }
}

impl Distance {
    pub fn between(one: &Cpu, other: &Cpu) -> Self {
        match () {
            _ if one.package != other.package => Self::OtherPackage,
            _ if one.node != other.node => Self::OtherNode,
            _ if one.cache != other.cache => Self::OtherCache,
            _ if one.core != other.core => Self::SameCache,
            _ if one.id != other.id => Self::SameCore,
            _ => Self::SameCpu,
        }
    }

    /// Where two threads are.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::SameCpu => "on one CPU",
            Self::SameCore => "on one core",
            Self::SameCache => "under one cache",
            Self::OtherCache => "under different caches",
            Self::OtherNode => "on different nodes",
            Self::OtherPackage => "on different packages",
        }
    }
}

/// Pairs of one class should be alike: their distance, and how many of the two are efficiency cores.
pub type Class = (Distance, u8);

pub fn class(one: &Cpu, other: &Cpu) -> Class {
    (Distance::between(one, other), u8::from(one.efficiency) + u8::from(other.efficiency))
}
