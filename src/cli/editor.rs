//! `roadsketch [FILE]`: opens the window.

use std::path::PathBuf;

use anyhow::{Result, anyhow};

const WITHOUT_A_WINDOW: &str = "These commands need no display: import, sketch, info, route, \
     simulate, compare, drive and export. See roadsketch --help.";

pub fn run(file: Option<PathBuf>) -> Result<()> {
    if let Some(missing) = file.as_deref().filter(|file| !file.exists()) {
        // Most likely a mistyped name or command, which is better said here than in a window.
        super::open(missing)?;
    }
    open_window(file)
        .map_err(|reason| anyhow!("cannot open a window: {reason}. {WITHOUT_A_WINDOW}"))
}

#[cfg(feature = "gui")]
use crate::app::open_window;

#[cfg(not(feature = "gui"))]
fn open_window(_: Option<PathBuf>) -> Result<(), String> {
    Err("this copy was built without the gui feature".to_owned())
}
