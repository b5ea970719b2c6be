//! Holds the imports against the layers in docs/architecture.md, and looks for circles.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use syn::visit::{self, Visit};

use super::*;

/// Of a module or an item, from the root of the crate.
type Name = Vec<String>;

/// What one source file names, leaving out its tests.
#[derive(Default)]
struct Module {
    /// Every path that it uses, as written.
    paths: Vec<Name>,
    /// What each name that it imports stands for, as written.
    imports: BTreeMap<String, Name>,
    /// The types that it has `impl` blocks for.
    implements: BTreeSet<String>,
}

impl Module {
    fn add_use(&mut self, mut path: Name, tree: &syn::UseTree) {
        let (used, known_as) = match tree {
            syn::UseTree::Path(it) => {
                path.push(it.ident.to_string());
                return self.add_use(path, &it.tree);
            }
            syn::UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(path.clone(), tree);
                }
                return;
            }
            syn::UseTree::Glob(_) => return self.paths.push(path),
            syn::UseTree::Name(it) => (&it.ident, &it.ident),
            syn::UseTree::Rename(it) => (&it.ident, &it.rename),
        };
        let known_as = match path.last() {
            Some(module) if known_as == "self" => module.clone(),
            _ => known_as.to_string(),
        };
        if used != "self" {
            path.push(used.to_string());
        }
        self.imports.insert(known_as, path.clone());
        self.paths.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }

    /// `pub(in crate::sim)` names a module, but does not use it.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(Name::new(), &item.tree);
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        if let syn::Type::Path(it) = &*item.self_ty {
            let last = it.path.segments.last();
            self.implements.extend(last.map(|it| it.ident.to_string()));
        }
        visit::visit_item_impl(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            let names = path.segments.iter().map(|it| it.ident.to_string());
            self.paths.push(names.collect());
        }
        visit::visit_path(self, path);
    }
}

/// The modules of the library, by name.
struct Library(BTreeMap<Name, Module>);

impl Library {
    fn read() -> Self {
        let mut library = Self(BTreeMap::new());
        library.read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        library
    }

    fn read_folder(&mut self, folder: &Path, name: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let child = [name, std::slice::from_ref(&stem)].concat();
            match stem.as_str() {
                "tests" | "testing" | "main" => {}
                _ if path.is_dir() => self.read_folder(&path, &child),
                "mod" | "lib" => self.add(name.to_vec(), &fs::read_to_string(path).unwrap()),
                _ => self.add(child, &fs::read_to_string(path).unwrap()),
            }
        }
    }

    fn add(&mut self, name: Name, source: &str) {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(source).unwrap());
        self.0.insert(name, module);
    }

    /// The module that defines what a path names, through any re-exports. A path that leads out of
    /// the crate gives the module that it was written in.
    fn resolve(&self, from: &[String], path: &[String]) -> Name {
        let mut at = from.to_vec();
        for segment in path {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => at.clear(),
                "self" => {}
                "super" => _ = at.pop(),
                _ if self.0.contains_key(&child) => at = child,
                _ => match self.0[&at].imports.get(segment) {
                    Some(import) if import[0] != *segment => {
                        at = self.resolve(&at, import);
                        let is_a_module = at.last() == import.last();
                        if !is_a_module {
                            break;
                        }
                    }
                    _ => break,
                },
            }
        }
        at
    }

    /// Each module with each that it uses.
    fn uses(&self) -> impl Iterator<Item = (&Name, Name)> {
        self.0.iter().flat_map(move |(name, module)| {
            let paths = module.paths.iter();
            paths.map(move |path| (name, self.resolve(name, path)))
        })
    }

    /// For each folder, which of its files and subfolders use which others. What a `mod.rs` and its
    /// own children use of one another is left out.
    fn graphs(&self) -> BTreeMap<Name, BTreeSet<[String; 2]>> {
        let mut graphs = BTreeMap::<Name, BTreeSet<[String; 2]>>::new();
        for (user, used) in self.uses() {
            let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (user.get(shared), used.get(shared)) {
                let graph = graphs.entry(user[..shared].to_vec()).or_default();
                graph.insert([from.clone(), to.clone()]);
            }
        }
        graphs
    }

    fn children<'a>(&'a self, folder: &'a [String]) -> impl Iterator<Item = &'a Name> {
        let names = self.0.keys();
        names.filter(move |name| name.len() == folder.len() + 1 && name.starts_with(folder))
    }

    fn is_a_folder(&self, name: &[String]) -> bool {
        self.children(name).next().is_some()
    }
}

/// What is left of a graph once all that cannot be on a circle has been taken away.
fn circles(mut graph: BTreeSet<[String; 2]>) -> BTreeSet<[String; 2]> {
    loop {
        let before = graph.clone();
        graph.retain(|[from, to]| {
            before.iter().any(|it| it[1] == *from) && before.iter().any(|it| it[0] == *to)
        });
        if graph == before {
            return graph;
        }
    }
}

/// The modules that the table under a heading of the architecture page lists, from the top down.
fn layers(heading: &str) -> Vec<(String, Vec<String>)> {
    let names = |cell: &str| -> Vec<String> {
        let quoted = cell.split('`').skip(1).step_by(2);
        quoted.map(str::to_owned).collect()
    };
    let lines = include_str!("../../docs/architecture.md").lines();
    let rows = lines
        .skip_while(|&line| line != heading)
        .skip_while(|line| !line.starts_with("| `"))
        .take_while(|line| line.starts_with("| `"));
    rows.map(|row| row.split('|').collect::<Vec<_>>())
        .map(|cells| (names(cells[1]).remove(0), names(cells[3])))
        .collect()
}

#[test]
fn the_top_folders_use_only_what_the_architecture_page_allows() {
    let library = Library::read();
    let table: BTreeMap<_, _> = layers("## Code map").into_iter().collect();
    assert!(library.children(&[]).map(|it| &it[0]).eq(table.keys()));
    for [user, used] in &library.graphs()[&Name::new()] {
        assert!(table[user].contains(used), "{user} uses {used}");
    }
}

#[test]
fn the_parts_of_sim_and_network_use_only_those_listed_before_them() {
    let library = Library::read();
    for (folder, heading) in [
        ("sim", "## Inside `sim`"),
        ("network", "## Inside `network`"),
    ] {
        let folder = vec![folder.to_owned()];
        let listed: Vec<String> = layers(heading).into_iter().map(|it| it.0).collect();
        let parts: BTreeSet<&String> = library.children(&folder).map(|it| &it[1]).collect();
        assert_eq!(parts, listed.iter().collect());
        let rank = |part: &String| listed.iter().position(|it| it == part);
        for [user, used] in &library.graphs()[&folder] {
            assert!(rank(used) < rank(user), "in {folder:?}, {user} uses {used}");
        }
        let files = library
            .children(&folder)
            .filter(|it| !library.is_a_folder(it));
        assert!(
            files.count() < 6,
            "{folder:?} has over six loose files, with mod.rs"
        );
    }
}

#[test]
fn no_files_or_folders_use_one_another_in_a_circle() {
    let graphs = Library::read().graphs().into_iter();
    let found: Vec<_> = graphs
        .map(|(folder, graph)| (folder.join("/"), circles(graph)))
        .filter(|(_, circles)| !circles.is_empty())
        .collect();
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn a_circle_is_found_through_a_re_export_and_across_folders() {
    let mut library = Library(BTreeMap::new());
    for (name, source) in [
        ("", "pub use inner::Thing;"),
        ("outer", "use crate::Thing; pub struct Other;"),
        ("inner", "pub use self::{deep::Thing};"),
        ("inner/deep", "fn f(_: super::super::outer::Other) {}"),
        ("bystander", "use crate::{inner, outer::Other};"),
    ] {
        library.add(
            name.split_terminator('/').map(str::to_owned).collect(),
            source,
        );
    }
    let found = circles(library.graphs().remove(&Name::new()).unwrap());
    assert!(found.iter().eq(&[["inner", "outer"], ["outer", "inner"]]));
}

#[test]
fn only_the_wiring_and_the_runner_know_the_whole_simulation() {
    let library = Library::read();
    for (name, module) in &library.0 {
        let name = name.join("/");
        assert_eq!(
            module.implements.contains("Simulation"),
            name == "sim",
            "{name}"
        );
    }
    for (user, used) in library.uses() {
        let is_a_part = user.len() > 1 && user[0] == "sim" && user[1] != "runner";
        assert!(!is_a_part || used != ["sim"], "{user:?} uses sim/mod.rs");
    }
}

#[test]
fn only_the_app_knows_the_window() {
    for (name, module) in &Library::read().0 {
        let mut crates = module.paths.iter().map(|path| path[0].as_str());
        let knows = crates.any(|it| {
            ["egui", "eframe", "wgpu"]
                .iter()
                .any(|ui| it.starts_with(ui))
        });
        assert!(!knows || name[0] == "app", "{name:?} knows the window");
    }
}
