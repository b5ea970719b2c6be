//! Tests of the program from outside, in one binary so that it is linked once.

mod calibrating;
mod commands;
mod comparing;
mod driving;
mod exporting;
mod layers;
mod pen;
mod real_data;
mod terrain;

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder in which the program is run.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn copy(&self, from: &Path, name: &str) {
        self.write(
            name,
            std::fs::read(from).unwrap_or_else(|error| panic!("{}: {error}", from.display())),
        );
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_roadsketch"));
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace());
        command
    }

    /// Standard output of a command that must succeed.
    fn run(&self, line: &str) -> String {
        String::from_utf8(
            self.command(line)
                .assert()
                .success()
                .get_output()
                .stdout
                .clone(),
        )
        .unwrap()
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(line)).unwrap()
    }

    /// Standard error of a command that must fail with `code`.
    fn fail(&self, line: &str, code: i32) -> String {
        String::from_utf8(
            self.command(line)
                .assert()
                .code(code)
                .stdout("")
                .get_output()
                .stderr
                .clone(),
        )
        .unwrap()
    }
}

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

fn list(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("{value} is no list"))
}

fn assert_counts_add_up(report: &Value) {
    for mode in ["car", "walk", "bike", "scooter"].map(|mode| &report["modes"][mode]) {
        let parts = ["arrived", "active", "waiting", "rescued", "removed"]
            .map(|count| number(&mode[count]));
        assert_eq!(number(&mode["requested"]), parts.iter().sum::<f64>());
    }
}
