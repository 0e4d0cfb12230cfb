//! The rules of docs/architecture.md that the compiler cannot check, from the runtime's source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path, as in `["search", "round"]`.
type Module = Vec<String>;

/// Each module of the library with its code, without comments and unit tests.
fn modules(folder: &Path, parent: &Module) -> Vec<(Module, String)> {
    let mut found = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if name == "mod" {
            parent.clone()
        } else {
            [&parent[..], std::slice::from_ref(&name)].concat()
        };
        if ["command", "lib", "tests"].contains(&name.as_str()) {
            continue;
        } else if path.is_dir() {
            found.extend(modules(&path, &own));
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
            found.push((
                own,
                lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n"),
            ));
        }
    }
    found
}

fn runtime() -> Vec<(Module, String)> {
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime/src"), &Module::new())
}

/// The first name after each `prefix` in some code, or each first name in a list that follows it.
fn names_after(prefix: &str, code: &str) -> Vec<String> {
    let name = |text: &str| {
        text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
    };
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list[..list.find('}').unwrap()].split(',').map(name).collect(),
        None => vec![name(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).filter(|name: &String| !name.is_empty()).collect()
}

/// The modules that lie on a cycle of imports, or between two. Such a cycle is one of top-level
/// modules, or of the modules in one folder.
fn on_cycles(modules: &[(Module, String)]) -> Vec<String> {
    let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, code) in modules {
        let tops = names_after("crate::", code).into_iter().filter(|name| *name != module[0]);
        imports.entry(module[0].clone()).or_default().extend(tops);
        let parent = module[..module.len() - 1].join("::");
        let siblings =
            names_after("super::", code).into_iter().map(|name| format!("{parent}::{name}"));
        imports.entry(module.join("::")).or_default().extend(siblings);
    }

    let is_at_an_end = |name: &String, imports: &BTreeMap<String, BTreeSet<String>>| {
        imports[name].iter().all(|used| !imports.contains_key(used))
            || imports.values().all(|used| !used.contains(name))
    };
    while let Some(end) = imports.keys().find(|name| is_at_an_end(name, &imports)).cloned() {
        imports.remove(&end);
    }
    imports.into_keys().collect()
}

#[test]
fn imports_go_one_way() {
    let mut modules = runtime();
    assert_eq!(on_cycles(&modules), [""; 0]);

    // The check does see a cycle.
    modules.push((vec!["boxes".to_owned()], "use crate::{clock, search::Search};".to_owned()));
    assert!(on_cycles(&modules).contains(&"search".to_owned()));
}

#[test]
fn no_module_imports_from_a_higher_layer_of_the_manual() {
    let page = include_str!("../../../docs/architecture.md");
    let table = page.lines().skip_while(|line| !line.starts_with("| layer")).skip(2);
    let layers: Vec<_> =
        table.map_while(|row| row.split('|').nth(2)).map(|cell| cell.to_owned()).collect();
    let depth = |name: &str| {
        let depth = layers.iter().position(|layer| layer.contains(&format!("`{name}`")));
        depth.unwrap_or_else(|| panic!("`{name}` is in no layer"))
    };
    for (module, code) in runtime() {
        for name in names_after("crate::", &code) {
            assert!(depth(&name) >= depth(&module[0]), "{module:?} uses {name}");
        }
    }
}

#[test]
fn nothing_is_imported_through_the_root_of_the_crate() {
    let modules = runtime();
    for (module, code) in &modules {
        for name in names_after("crate::", code) {
            assert!(modules.iter().any(|(own, _)| own[0] == name), "{module:?} uses crate::{name}");
        }
    }
}

#[test]
fn the_search_knows_no_goal() {
    let allowed = ["boxes", "clock", "error", "meter", "report", "search", "statistics", "status"];
    for (module, code) in runtime().iter().filter(|(module, _)| module[0] == "search") {
        for name in names_after("crate::", code) {
            assert!(allowed.contains(&name.as_str()), "{module:?} uses {name}");
        }
    }
}

#[test]
fn no_goal_imports_from_another() {
    let goals = ["cover", "optimize", "theorem"];
    for (module, code) in runtime().iter().filter(|(module, _)| goals.contains(&&module[0][..])) {
        for name in names_after("crate::", code) {
            assert!(name == module[0] || !goals.contains(&&name[..]), "{module:?} uses {name}");
        }
    }
}

#[test]
fn only_the_proofs_name_a_kind_that_claims_something() {
    let claims = |code: &str| {
        names_after("Kind::", code)
            .iter()
            .any(|name| ["Unique", "Boundary", "Exists", "Inner"].contains(&name.as_str()))
    };
    let modules = runtime();
    let naming: BTreeSet<_> =
        modules.iter().filter(|(_, code)| claims(code)).map(|(module, _)| &module[0][..]).collect();
    // The other two only read the kinds of a finished report.
    assert_eq!(naming, ["proof", "recheck", "report"].into());
}

#[test]
fn each_page_of_the_manual_is_published_and_tested_and_hides_no_line() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |path: &Path| std::fs::read_to_string(root.join(path)).unwrap();
    let (published, tested) =
        (read(Path::new("runtime/src/lib.rs")), read(Path::new("tests/src/lib.rs")));
    let published = published.split("pages! {").nth(1).unwrap().split('}').next().unwrap();

    let paths = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let (name, text) = (path.file_stem().unwrap().to_str().unwrap(), read(&path));
        assert!(published.split_whitespace().any(|own| own == name.replace('-', "_")), "{name}");
        assert!(tested.contains(&format!("docs/{name}.md")), "{name}");
        let mut blocks =
            text.split("```").skip(1).step_by(2).filter(|block| block.starts_with("rust"));
        assert!(blocks.all(|block| !block.contains("\n# ")), "{name}");
    }
}
