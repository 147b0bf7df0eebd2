use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_giveway");
/// Solutions of wu-table2.json, with makespans 14 and 19.
pub const BEST: &str = r#"{"entry": {"v1": 0, "v2": 6, "v3": 14, "v4": 8}}"#;
pub const POOR: &str = r#"{"entry": {"v1": 0, "v2": 6, "v3": 12, "v4": 19}}"#;

pub type Row = HashMap<String, String>;

pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Output {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Output {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok().out).unwrap()
    }

    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Self {
        parts.iter().for_each(|part| {
            assert!(
                self.out.contains(part) || self.err.contains(part),
                "no `{part}` in: {}{}",
                self.out,
                self.err
            )
        });
        self
    }

    #[track_caller]
    pub fn fails(self, code: i32, parts: &[&str]) {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self.says(parts);
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self {
            code: output.status.code(),
            out,
            err,
        }
    }
}

/// A working folder with the sample instances and the fixtures in it.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        ["instances/samples", "tests/fixtures"]
            .iter()
            .for_each(|folder| copy(&source(folder), sandbox.0.path()));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// A study of wu-table2.json, with a shell script for each external solver.
    pub fn study(&self, settings: &str, built_in: &[&str], scripts: &[(&str, &str)]) {
        let solvers: Vec<&str> = built_in
            .iter()
            .copied()
            .chain(scripts.iter().map(|(name, _)| *name))
            .collect();
        let mut text = format!(
            "format = 1\nsolvers = {solvers:?}\nreport.standard_figures = false\n{settings}\n[[instances]]\nfiles = \"wu-table2.json\"\n"
        );
        for (index, (name, script)) in scripts.iter().enumerate() {
            self.write(&format!("script{index}.sh"), script);
            text += &format!("[external.{name:?}]\ncommand = [\"sh\", \"script{index}.sh\"]\n");
        }
        self.write("study.toml", text);
    }

    /// Runs the script beside `fcfs`, which must be unharmed, and returns the script's row.
    pub fn run_script(&self, settings: &str, script: &str) -> Row {
        self.study(settings, &["fcfs"], &[("mine", script)]);
        self.run("run study.toml --out out").ok();
        let rows = self.rows("out/runs.csv");
        assert_eq!(row(&rows, "fcfs")["status"], "feasible");
        row(&rows, "mine").clone()
    }

    pub fn write_program(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        self.write(name, content);
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(shlex::split(line).unwrap())
            .current_dir(self.0.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(PROGRAM, line).output().unwrap().into()
    }

    pub fn run_program(&self, program: &Path, line: &str) -> Output {
        self.command(program, line).output().unwrap().into()
    }

    pub fn start(&self, line: &str) -> Child {
        self.command(PROGRAM, line).spawn().unwrap()
    }

    /// Waits for a script to write its process id, and returns it.
    pub fn pid(&self, name: &str) -> String {
        wait_until(name, || {
            fs::read_to_string(self.path(name)).is_ok_and(|text| text.ends_with('\n'))
        });
        self.read(name).trim().into()
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// A shell command that prints one line of the external protocol.
pub fn print(solution: &str, rest: &str) -> String {
    format!("echo '{{\"solution\": {solution}{rest}}}'\n")
}

#[track_caller]
pub fn row<'a>(rows: &'a [Row], solver: &str) -> &'a Row {
    rows.iter().find(|row| row["solver"] == solver).unwrap()
}

pub fn verdict(row: &Row) -> [&str; 3] {
    ["status", "limit", "objective"].map(|column| row[column].as_str())
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[track_caller]
pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "gave up waiting for {what}"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn assert_ends(pid: &str) {
    let state = || {
        Command::new("sh")
            .args([
                "-c",
                "cut -d' ' -f3 /proc/$0/stat || ps -o state= -p $0",
                pid,
            ])
            .output()
            .unwrap()
            .stdout
    };
    wait_until(&format!("process {pid} to end"), || {
        matches!(state().first(), None | Some(b'Z'))
    });
}

pub fn signal(name: &str, pid: impl ToString) {
    assert!(
        Command::new("sh")
            .args(["-c", "kill -$0 $1", name, &pid.to_string()])
            .status()
            .unwrap()
            .success()
    );
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

/// `cargo test` builds the examples beside the program.
pub fn example(name: &str) -> PathBuf {
    Path::new(PROGRAM).with_file_name("examples").join(name)
}
