//! SUMO's programs: finding them, and running them so that none is left behind.

use std::fs::File;
use std::io::Write;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

/// For loading a city, and for any one step.
const PATIENCE: Duration = Duration::from_secs(300);
/// Another program can take the free port before SUMO does.
const ATTEMPTS: usize = 3;

fn command(program: &str) -> Command {
    let installed = std::env::var_os("SUMO_HOME")
        .map(|home| PathBuf::from(home).join("bin").join(program))
        .filter(|path| path.is_file());
    let is_on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(program).is_file());
    let mut command = Command::new(
        installed
            .filter(|_| !is_on_path)
            .unwrap_or_else(|| program.into()),
    );
    command.stdin(Stdio::null());
    command
}

fn missing(program: &str, error: &std::io::Error) -> String {
    format!(
        "cannot run SUMO's `{program}` ({error}); install Debian's `sumo` or PyPI's `eclipse-sumo`, or set SUMO_HOME"
    )
}

pub fn version() -> Result<&'static str, &'static str> {
    static VERSION: OnceLock<Result<String, String>> = OnceLock::new();
    let ask = || {
        command("sumo")
            .arg("--version")
            .output()
            .map_err(|error| missing("sumo", &error))
    };
    VERSION
        .get_or_init(|| {
            Ok(String::from_utf8_lossy(&ask()?.stdout)
                .lines()
                .next()
                .unwrap_or_default()
                .into())
        })
        .as_deref()
        .map_err(String::as_str)
}

pub fn netconvert(folder: &Path, arguments: &[&str]) -> Result<()> {
    let output = command("netconvert")
        .current_dir(folder)
        .args(["--xml-validation", "never"])
        .args(arguments)
        .output();
    let output = output.map_err(|error| anyhow!(missing("netconvert", &error)))?;
    if !output.status.success() {
        bail!(
            "SUMO's netconvert failed ({}): {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim()
        );
    }
    Ok(())
}

/// A running SUMO. It also quits by itself when its connection closes.
pub struct Server {
    child: Child,
    /// Ends SUMO if this process dies before it has connected.
    guard: Child,
    log: PathBuf,
}

impl Server {
    pub fn start(folder: &Path, arguments: &[String]) -> Result<(Self, TcpStream)> {
        let mut attempt = 1;
        loop {
            let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?
                .local_addr()?
                .port();
            let log = folder.join("sumo.log");
            let mut command = command("sumo");
            command
                .current_dir(folder)
                .args(arguments)
                .args(["--remote-port", &port.to_string()])
                .stdout(Stdio::null())
                .stderr(File::create(&log)?);
            // PyPI's `sumo` is a script that starts the real one, so it takes a group to end both.
            command.process_group(0);
            let mut guard = Command::new("/bin/sh");
            guard
                .args(["-c", "read group && { read rest; kill -9 -$group; }"])
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            let guard = guard.process_group(0).spawn()?;
            let mut server = Self {
                child: command
                    .spawn()
                    .map_err(|error| anyhow!(missing("sumo", &error)))?,
                guard,
                log,
            };
            server
                .guard
                .stdin
                .iter()
                .try_for_each(|mut pipe| writeln!(pipe, "{}", server.child.id()))?;
            match server.connect(port).map_err(|error| server.explain(&error)) {
                Err(error) if attempt < ATTEMPTS && error.to_string().contains("in use") => {
                    attempt += 1
                }
                stream => return Ok((server, stream?)),
            }
        }
    }

    fn connect(&mut self, port: u16) -> Result<TcpStream> {
        let started = Instant::now();
        while self.child.try_wait()?.is_none() && started.elapsed() < PATIENCE {
            // Until SUMO listens, the system can give this end the very same port.
            if let Some(stream) = TcpStream::connect((Ipv4Addr::LOCALHOST, port))
                .ok()
                .filter(|stream| stream.local_addr().is_ok_and(|own| own.port() != port))
            {
                stream.set_nodelay(true)?;
                stream.set_read_timeout(Some(PATIENCE))?;
                return Ok(stream);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        bail!("it accepted no connection")
    }

    /// Adds how SUMO ended and its last words.
    pub fn explain(&mut self, error: &anyhow::Error) -> anyhow::Error {
        let status = self.wait(Duration::from_millis(300)).map_or_else(
            || error.to_string(),
            |status| format!("it ended with {status}"),
        );
        let log = std::fs::read_to_string(&self.log).unwrap_or_default();
        let lines: Vec<&str> = log
            .lines()
            .filter(|line| !line.starts_with("Warning"))
            .collect();
        anyhow!(
            "SUMO failed: {status}. {}",
            lines[lines.len().saturating_sub(4)..].join(" ")
        )
    }

    pub fn wait(&mut self, longest: Duration) -> Option<std::process::ExitStatus> {
        let started = Instant::now();
        while self.child.try_wait().ok()?.is_none() && started.elapsed() < longest {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.child.try_wait().ok()?
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.guard.kill();
        let _ = self.guard.wait();
        // SUMO has usually quit by now.
        let _ = killpg(Pid::from_raw(self.child.id() as i32), Signal::SIGKILL);
        let _ = self.child.wait();
    }
}
