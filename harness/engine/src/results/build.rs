//! What a program was built from, and how.

use serde::{Deserialize, Serialize};

/// A field that is `None` was not recorded by the release that wrote it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Build {
    pub version: String,
    pub commit: String,
    /// When that commit was made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub committed: Option<String>,
    pub rustc: String,
    /// `debug` if it is not optimised, and otherwise `release`.
    pub profile: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rustflags: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    /// The name of the profile's folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cargo_profile: Option<String>,
    /// The level of optimisation, and whatever else of the profile the code can see.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub codegen: Option<String>,
    /// Whether the profiles were those of forkbench's own workspace.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_profiles: Option<bool>,
    /// The peers' crates, with their versions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peers: Option<String>,
}

impl Build {
    /// Stands for a path in the flags, since a result file holds none.
    pub const HIDDEN_PATH: &str = "<path>";

    pub fn is_debug(&self) -> bool {
        self.profile == "debug"
    }

    pub fn describe(&self) -> String {
        let parts: [&str; 3] =
            [&self.version, &self.commit, if self.is_debug() { "debug" } else { "" }];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<&str>>().join(" ")
    }

    pub fn settings(&self) -> Vec<(&'static str, Option<&str>)> {
        vec![
            ("compiler", Some(&self.rustc)),
            ("profile", Some(&self.profile)),
            ("Cargo profile", self.cargo_profile.as_deref()),
            ("codegen", self.codegen.as_deref()),
            ("target", self.target.as_deref()),
            ("rustflags", self.rustflags.as_deref()),
        ]
    }

    /// The settings that both recorded, and that differ.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let both = self
            .settings()
            .into_iter()
            .zip(other.settings())
            .filter_map(|((name, one), (_, other))| Some((name, one?, other?)));
        both.filter(|it| it.1 != it.2)
            .map(|(name, one, other)| format!("{name} `{one}` against `{other}`"))
            .collect()
    }
}
