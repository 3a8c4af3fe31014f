//! Where one CPU lies.

use serde::{Deserialize, Serialize};

/// One logical CPU. A core or a cache is named by the lowest CPU that shares it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cpu {
    pub id: usize,
    pub core: usize,
    /// The last-level cache.
    pub cache: usize,
    pub node: usize,
    pub package: usize,
    /// Whether it is one of the slower cores of a machine that has two kinds.
    pub efficiency: bool,
}
