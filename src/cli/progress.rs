//! A line on the terminal, if there is one, that is wiped at the end.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(250);

pub struct Progress {
    shown: Option<Instant>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            shown: io::stderr().is_terminal().then(Instant::now),
        }
    }

    pub fn show(&mut self, text: impl FnOnce() -> String) {
        if self.shown.is_some_and(|shown| shown.elapsed() > PERIOD) {
            self.shown = Some(Instant::now());
            rewrite_line(&text());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown.is_some() {
            rewrite_line("");
        }
    }
}

fn rewrite_line(text: &str) {
    write!(io::stderr(), "\r{text:<50}\r").ok();
}
