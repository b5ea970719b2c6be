//! Holds the table in docs/architecture.md against the imports.

use std::fs;

use super::*;

/// Each module, with all that it may use.
fn table() -> Vec<(String, Vec<String>)> {
    let names = |cell: &str| {
        cell.split('`')
            .skip(1)
            .step_by(2)
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let rows = include_str!("../../docs/architecture.md")
        .lines()
        .filter(|line| line.starts_with("| `"));
    rows.map(|row| row.split('|').collect::<Vec<_>>())
        .map(|cells| (names(cells[1]).remove(0), names(cells[3])))
        .collect()
}

/// The source of a module, without its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        vec![(path, text.split("mod tests {").next().unwrap().to_owned())]
    };
    let shipped = paths.filter(|path| path.file_stem().is_some_and(|stem| stem != "tests"));
    shipped
        .flat_map(|path| {
            if path.is_dir() {
                sources(&path)
            } else {
                read(path)
            }
        })
        .collect()
}

#[test]
fn modules_use_only_the_layers_below_them() {
    let table = table();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(
        table.len(),
        fs::read_dir(&root)
            .unwrap()
            .filter(|entry| entry.as_ref().unwrap().path().is_dir())
            .count()
    );
    for (module, allowed) in &table {
        for (path, text) in sources(&root.join(module)) {
            let code: String = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            for rest in code.split("crate::").skip(1) {
                let used: String = rest
                    .chars()
                    .take_while(|&letter| letter.is_alphanumeric())
                    .collect();
                assert!(
                    used == *module || allowed.contains(&used),
                    "{} uses crate::{used}",
                    path.display()
                );
            }
            assert!(
                module == "app"
                    || !["egui", "eframe", "wgpu"]
                        .iter()
                        .any(|name| code.contains(name)),
                "{} knows the window",
                path.display()
            );
        }
    }
}
