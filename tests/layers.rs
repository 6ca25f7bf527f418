//! The rules of `docs/architecture.md` that the compiler does not keep.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};

/// The modules of each crate, lowest first. A module may use only those before it.
const RUNTIME: &str = "error words limits nalgebra conic solvers language sets robust pareto lower cutting_set \
                       solution model macro_support problems formats plot manual";
const CONIC: &str = "error memory limits tolerances cones problem solvers pipeline integer";

fn source_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    if path.is_file() {
        return Vec::from_iter(path.extension().is_some_and(|end| end == "rs").then(|| path.to_owned()));
    }
    fs::read_dir(path).unwrap().flat_map(|entry| rust_files(&entry.unwrap().path())).collect()
}

/// What the rules ask about a file.
#[derive(Default)]
struct Facts {
    /// Every path that is imported or written out.
    paths: Vec<Vec<String>>,
    /// The matches on `Cone` that have an arm for any cone.
    open_matches: usize,
}

impl Facts {
    fn of(source: &str) -> Self {
        let mut facts = Self::default();
        facts.visit_file(&syn::parse_file(source).unwrap());
        facts
    }

    fn add_tree(&mut self, tree: &syn::UseTree, prefix: &[String]) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_tree(&path.tree, &with(&path.ident)),
            syn::UseTree::Name(name) => self.paths.push(with(&name.ident)),
            syn::UseTree::Rename(rename) => self.paths.push(with(&rename.ident)),
            syn::UseTree::Glob(_) => self.paths.push(prefix.to_vec()),
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_tree(tree, prefix)),
        }
    }
}

impl Visit<'_> for Facts {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&item.tree, &[]);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_expr_match(&mut self, expression: &syn::ExprMatch) {
        let mut patterns = Self::default();
        expression.arms.iter().for_each(|arm| patterns.visit_pat(&arm.pat));
        let is_on_cone = patterns.paths.iter().any(|path| path.len() == 2 && path[0] == "Cone");
        let takes_any = |arm: &syn::Arm| {
            arm.guard.is_none()
                && matches!(arm.pat, syn::Pat::Wild(_) | syn::Pat::Ident(syn::PatIdent { subpat: None, .. }))
        };
        self.open_matches += usize::from(is_on_cone && expression.arms.iter().any(takes_any));
        visit::visit_expr_match(self, expression);
    }
}

/// Each use of a module by one that comes before it in `order`.
fn upward_uses(folder: &str, order: &str) -> Vec<String> {
    let root = source_folder(folder);
    let rank = |module: &str| order.split_whitespace().position(|other| other == module);
    // `crate::Model` is a use of the module that the root takes it from.
    let exports = Facts::of(&fs::read_to_string(root.join("lib.rs")).unwrap()).paths;
    let homes: HashMap<_, _> = exports.iter().map(|path| (&path[path.len() - 1], &path[0])).collect();
    let mut found = Vec::new();
    for file in rust_files(&root).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let top = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap());
        let module = top.file_stem().unwrap().to_str().unwrap();
        let level = rank(module).unwrap_or_else(|| panic!("`{module}` has no place in the order"));
        for path in Facts::of(&fs::read_to_string(&file).unwrap()).paths {
            if let [first, name, ..] = &path[..]
                && first == "crate"
                && rank(homes.get(name).unwrap_or(&name)) > Some(level)
            {
                found.push(format!("{} uses {}", file.display(), path.join("::")));
            }
        }
    }
    found
}

#[test]
fn imports_go_one_way() {
    assert_eq!(upward_uses("runtime/src", RUNTIME), [""; 0]);
    assert_eq!(upward_uses("runtime/conic/src", CONIC), [""; 0]);
}

#[test]
fn a_wrong_order_is_noticed_also_through_the_root() {
    let found = upward_uses("runtime/src", &RUNTIME.replace("error ", "").replace("plot", "plot error"));
    assert!(found.iter().any(|line| line.ends_with("uses crate::Error")), "{found:?}");
}

#[test]
fn no_match_on_a_cone_has_a_wildcard() {
    let open = |source: &str| Facts::of(source).open_matches;
    assert_eq!(open("fn f(cone: Cone) { match cone { Cone::Psd(_) => {} _ => {} } }"), 1);
    for file in
        ["runtime/src", "runtime/conic/src"].into_iter().flat_map(|name| rust_files(&source_folder(name)))
    {
        assert_eq!(open(&fs::read_to_string(&file).unwrap()), 0, "{}", file.display());
    }
}
