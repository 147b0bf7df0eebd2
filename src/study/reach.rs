//! The code that an external solver's command can reach, as far as the text of its scripts tells.
//!
//! Taking in a file too many costs a run, and leaving one out can cost a wrong result.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::files::input::folder_of;
use crate::solver::external::External;

const SOURCE_EXTENSIONS: [&str; 24] = [
    "py", "sh", "bash", "js", "mjs", "cjs", "ts", "jl", "r", "rb", "pl", "lua", "m", "mzn", "mod",
    "pyx", "c", "cc", "cpp", "h", "hpp", "rs", "java", "go",
];
const COMPILED_EXTENSIONS: [&str; 7] = ["so", "dylib", "jar", "class", "wasm", "dll", "exe"];
/// The system's own tools are no part of a solver.
const SYSTEM_FOLDERS: [&str; 6] = ["/bin", "/sbin", "/usr/bin", "/usr/sbin", "/dev", "/proc"];
const LARGEST_SOURCE: u64 = 4 << 20;
/// Also ends a circle of links.
const DEEPEST: usize = 12;

#[derive(Default)]
pub struct Reach {
    /// Programs, libraries and sources.
    pub code: BTreeSet<PathBuf>,
    /// The other files that the command itself names.
    pub data: BTreeSet<PathBuf>,
}

/// Also follows the sources among `depends`.
pub fn of(external: &External, depends: &[PathBuf]) -> Reach {
    let mut search = Search {
        external,
        code: BTreeSet::new(),
        unread: Vec::new(),
        roots: BTreeSet::from([external.folder.clone()]),
    };
    let arguments = &external.command[1..];
    // A word can be the value of an option, part of a shell command, or the name of a module.
    let words = arguments
        .iter()
        .flat_map(|argument| argument.split([' ', '=', ';']).chain([argument.as_str()]));
    let names = words.flat_map(|word| {
        let module = word.replace('.', "/");
        [
            word.into(),
            format!("{module}.py"),
            format!("{module}/__main__.py"),
        ]
    });
    let named = names.map(|name| external.folder.join(name));
    let named = named.filter(|path| path.is_file() && !has_extension(path, &["log", "out"]));
    let (sources, data): (BTreeSet<PathBuf>, BTreeSet<PathBuf>) =
        named.partition(|path| is_source(path));

    search
        .roots
        .extend(sources.iter().map(|path| folder_of(path).into()));
    for path in sources.into_iter().chain(depends.iter().cloned()) {
        search.add(path);
    }
    match external.program() {
        // An installed interpreter's wrapper says nothing about this solver.
        Some(program)
            if !external.command[0].contains('/') && !program.starts_with(&external.folder) =>
        {
            search.code.insert(program);
        }
        program => program.into_iter().for_each(|program| search.add(program)),
    }
    let line = arguments.join(" ");
    search.follow_paths(&line, std::slice::from_ref(&external.folder));
    if arguments.first().is_some_and(|flag| flag == "-c") {
        search.follow(&line, &external.folder, true);
    }
    while let Some(script) = search.unread.pop() {
        let text = String::from_utf8_lossy(&fs::read(&script).unwrap_or_default()).into_owned();
        let is_shell = has_extension(&script, &["sh", "bash"]) || script.extension().is_none();
        search.follow(&text, folder_of(&script), is_shell);
        // Importing a module runs its package, which can load any of its parts.
        search.add_package(folder_of(&script), DEEPEST);
    }
    let data = data.into_iter().filter(|path| !search.code.contains(path));
    Reach {
        data: data.collect(),
        code: search.code,
    }
}

struct Search<'a> {
    external: &'a External,
    code: BTreeSet<PathBuf>,
    unread: Vec<PathBuf>,
    /// Where imports start.
    roots: BTreeSet<PathBuf>,
}

impl Search<'_> {
    fn add(&mut self, path: PathBuf) {
        let path = tidy(&path);
        if self.code.insert(path.clone()) && is_source(&path) {
            self.unread.push(path);
        }
    }

    fn follow(&mut self, text: &str, beside: &Path, is_shell: bool) {
        let mut folders = self.roots.clone();
        folders.insert(beside.into());
        let mut folders = Vec::from_iter(folders);
        folders.extend(self.follow_paths(text, &folders.clone()));

        let words = text.split(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter));
        let words: BTreeSet<&str> = words.filter(|word| !word.is_empty()).collect();
        for folder in folders {
            self.follow_words(&words, &folder, DEEPEST);
        }
        if is_shell {
            self.code.extend(
                words
                    .iter()
                    .filter_map(|word| installed(word, self.external)),
            );
        }
    }

    /// Adds the files that the text names by a path, and returns the folders that it names so.
    fn follow_paths(&mut self, text: &str, starts: &[PathBuf]) -> Vec<PathBuf> {
        let tokens =
            text.split(|letter: char| !letter.is_alphanumeric() && !"_-./+".contains(letter));
        let paths: BTreeSet<&str> = tokens.filter(|token| token.contains('/')).collect();
        let mut folders = Vec::new();
        for token in paths {
            // Its start can be a variable, as in $HERE/bin/planner.
            let tails = token
                .match_indices('/')
                .map(|(slash, _)| &token[slash + 1..]);
            for tail in [token]
                .into_iter()
                .chain(tails.take(1))
                .filter(|tail| tail.contains(char::is_alphanumeric))
            {
                for path in starts
                    .iter()
                    .map(|start| start.join(tail))
                    .filter(|path| !is_of_system(path))
                {
                    if is_code(&path) {
                        self.add(path);
                    } else if path.is_dir() && path.components().count() > 2 {
                        // Not a folder as wide as /tmp.
                        folders.push(path);
                    }
                }
            }
        }
        folders
    }

    /// Adds the code whose name is among the words, also in the folders whose name is.
    fn follow_words(&mut self, words: &BTreeSet<&str>, folder: &Path, depth: usize) {
        for path in entries(folder) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if !words.contains(name.split('.').next().unwrap_or_default()) {
                continue;
            }
            if is_code(&path) {
                self.add(path);
            } else if path.is_dir() && depth > 0 {
                for source in entries(&path).into_iter().filter(|entry| is_source(entry)) {
                    self.add(source);
                }
                self.follow_words(words, &path, depth - 1);
            }
        }
    }

    fn add_package(&mut self, folder: &Path, depth: usize) {
        if depth == 0 || !folder.join("__init__.py").is_file() {
            return;
        }
        for path in entries(folder) {
            if path.is_dir() {
                self.add_package(&path, depth - 1);
            } else if has_extension(&path, &["py", "so"]) {
                self.add(path);
            }
        }
    }
}

/// A program on the PATH that is not the system's.
fn installed(name: &str, external: &External) -> Option<PathBuf> {
    let call = External {
        command: vec![name.into()],
        ..external.clone()
    };
    call.program().filter(|program| !is_of_system(program))
}

/// Without `.` and `..`, so that a file has one name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in path.components() {
        if part != std::path::Component::ParentDir || tidied.is_symlink() || !tidied.pop() {
            tidied.push(part);
        }
    }
    tidied
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).into_iter().flatten().flatten();
    listing.map(|entry| entry.path()).collect()
}

fn is_of_system(path: &Path) -> bool {
    SYSTEM_FOLDERS.iter().any(|folder| path.starts_with(folder))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions
        .iter()
        .any(|extension| own.eq_ignore_ascii_case(extension))
}

fn starts_with(path: &Path, magic: &[u8]) -> bool {
    let mut start = vec![0; magic.len()];
    File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok()
        && start == magic
}

fn is_source(path: &Path) -> bool {
    let is_small_file = path
        .metadata()
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() <= LARGEST_SOURCE);
    is_small_file && (has_extension(path, &SOURCE_EXTENSIONS) || starts_with(path, b"#!"))
}

fn is_code(path: &Path) -> bool {
    let Some(metadata) = path.metadata().ok().filter(|metadata| metadata.is_file()) else {
        return false;
    };
    // Some file systems call every file executable, so a name with an extension is not enough.
    let is_program = metadata.permissions().mode() & 0o111 != 0
        && (path.extension().is_none() || starts_with(path, b"\x7fELF"));
    is_program || has_extension(path, &COMPILED_EXTENSIONS) || is_source(path)
}
