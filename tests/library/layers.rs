//! The order of modules that `docs/architecture.md` promises.

use std::fs;
use std::path::Path;

/// The code of a file, or of all files in a folder, without comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The words of each path that starts with `crate::`.
fn imports(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::").skip(1).flat_map(|rest| {
        let group = rest.strip_prefix('{').and_then(|group| group.split('}').next());
        let paths = group.unwrap_or_else(|| rest.split(',').next().unwrap()).split(',');
        paths.filter_map(|path| path.trim().split(|c: char| !c.is_alphanumeric()).next())
    })
}

#[test]
fn a_module_uses_only_those_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = code(&source.join("lib.rs"));
    let modules: Vec<&str> =
        root.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')).collect();
    assert!(modules.len() > 10);
    let home = |name: &str| {
        let exports =
            |line: &&str| line.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
        let export = root.lines().filter_map(|line| line.strip_prefix("pub use ")).find(exports);
        let module = export.and_then(|path| path.split("::").next()).unwrap_or(name);
        modules.iter().position(|other| *other == module)
    };
    for (rank, module) in modules.iter().enumerate() {
        let folder = source.join(module);
        let code = code(&if folder.is_dir() { folder } else { folder.with_extension("rs") });
        for name in imports(&code) {
            assert!(home(name).is_none_or(|other| other <= rank), "{module} uses {name}");
        }
    }
}
