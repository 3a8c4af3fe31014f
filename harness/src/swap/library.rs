//! Putting the preloaded library on disk, where no other user can replace it.

use anyhow::{Context, Result};
use forkbench_engine::{console, words};
use forkbench_preload::IMAGE;
use sha2::{Digest, Sha256};
use std::env;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub struct Library {
    pub path: PathBuf,
    /// Its folder, if that lasts only as long as this run.
    passing: Option<TempDir>,
}

/// Whether only this user and root can change what `path` holds.
fn is_guarded(path: &Path) -> io::Result<bool> {
    let facts = fs::symlink_metadata(path)?;
    // SAFETY: the call has no conditions.
    let is_ours = [0, unsafe { libc::geteuid() }].contains(&facts.uid());
    // In a sticky folder such as /tmp, others can add names but not replace ours.
    Ok(is_ours && (facts.mode() & 0o022 == 0 || facts.is_dir() && facts.mode() & 0o1000 != 0))
}

fn store_in(folder: &Path) -> io::Result<PathBuf> {
    fs::DirBuilder::new().recursive(true).mode(0o755).create(folder)?;
    let folder = folder.canonicalize()?;
    let refusal = |cause: String| Err(io::Error::other(cause));
    if folder.to_string_lossy().contains([' ', ':', '$']) {
        return refusal("LD_PRELOAD cannot hold a path with a space, a colon or a $".to_owned());
    }
    for above in folder.ancestors() {
        if !is_guarded(above)? {
            return refusal(format!("another user can write to {}", above.display()));
        }
    }
    // Named by content, so that the line that keeps a gain outlasts an upgrade.
    let digest: String = words::hex(&Sha256::digest(IMAGE)[..6]);
    let path = folder.join(format!("swap-{digest}.so"));
    if !(is_guarded(&path).unwrap_or(false) && fs::read(&path).is_ok_and(|it| it == IMAGE)) {
        let mut draft = tempfile::NamedTempFile::new_in(&folder)?;
        draft.write_all(IMAGE)?;
        draft.as_file().set_permissions(Permissions::from_mode(0o555))?;
        draft.persist(&path)?;
    }
    Ok(path)
}

impl Library {
    /// In the user's cache, or failing that in a temporary folder.
    pub fn store() -> Result<Self> {
        let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
        let cache = named.or_else(|| Some(env::home_dir()?.join(".cache")));
        let cache = cache.ok_or_else(|| io::Error::other("there is no home folder"));
        match cache.and_then(|it| store_in(&it.join("forkbench"))) {
            Ok(path) => Ok(Self { path, passing: None }),
            Err(cause) => {
                console::warn(&format!(
                    "the library to preload cannot be kept in your cache: {cause}"
                ));
                let folder =
                    tempfile::Builder::new().permissions(Permissions::from_mode(0o755)).tempdir();
                let stored = folder
                    .and_then(|it| Ok(Self { path: store_in(it.path())?, passing: Some(it) }));
                stored.context(
                    "cannot store the library to preload; set XDG_CACHE_HOME to a folder of yours",
                )
            }
        }
    }

    pub fn is_kept(&self) -> bool {
        self.passing.is_none()
    }
}
