"""Adds to a wheel the licences of all that is inside it: the Rust crates, HiGHS, and CBC with its libraries."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

NAMES = re.compile(r"(un)?licen[sc]e|copying|copyright|notice", re.IGNORECASE)


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def texts(folder: Path) -> str:
    """All licence files at or below a folder."""
    files = sorted(path for path in folder.rglob("*") if NAMES.match(path.name) and path.is_file())
    return "\n".join(f"--- {path.relative_to(folder)}\n{path.read_text('utf-8', 'replace')}" for path in files)


def crates() -> Iterator[dict[str, Any]]:
    tree = output("cargo", "tree", "--locked", "--features=python", "--edges=normal", "--prefix=none")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = output("rustc", "--print", "host-tuple").strip()
    metadata = output(
        "cargo", "metadata", "--locked", "--features=python", "--format-version=1", "--filter-platform", host
    )
    for crate in json.loads(metadata)["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in used:
            yield crate


def of_crates() -> Iterator[tuple[str, str]]:
    sections = []
    for crate in crates():
        folder = Path(crate["manifest_path"]).parent
        heading = f"===== {crate['name']} {crate['version']}: {crate['license']}; {crate['repository']}"
        sections.append(f"{heading}\n{texts(folder)}")
        if crate["name"] == "highs-sys":
            yield "HiGHS", texts(folder / "HiGHS")
    yield "Rust-crates", "\n".join(sections)


def of_library(copy: Path) -> tuple[str, str]:
    """From the Debian package that a bundled library came from, with the common licences that it refers to."""
    stem = copy.name.rpartition("-")[0]
    listing = output("ldd", output("pkg-config", "--variable=libdir", "cbc").strip() + "/libCbcSolver.so")
    found = re.search(rf"=> (\S+/{re.escape(stem)}\.so\S*)", listing)
    pattern = f"*/{Path(found[1]).resolve().name}" if found else f"*/{stem}.so.*"
    package = output("dpkg-query", "--search", pattern).partition(":")[0]
    text = Path("/usr/share/doc", package, "copyright").read_text("utf-8")
    common = sorted(set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text)))
    text += "".join(f"\n--- {path}\n{Path(path).read_text('utf-8')}" for path in common if Path(path).is_file())
    source = output("dpkg-query", "--show", "--showformat=${source:Package} ${source:Version}", package)
    return stem, f"{copy.name} is built from the Debian source package {source}.\n\n{text}"


def main(wheel: Path, out: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        output(sys.executable, "-m", "wheel", "unpack", "--dest", scratch, str(wheel))
        (root,) = Path(scratch).iterdir()
        (licences,) = root.glob("*.dist-info/licenses")
        for name, text in [*of_crates(), *map(of_library, root.glob("giveway.libs/*"))]:
            if not text:
                sys.exit(f"found no licence for {name}")
            (licences / f"LICENSE-{name}.txt").write_text(text, "utf-8")
        out.mkdir(exist_ok=True)
        output(sys.executable, "-m", "wheel", "pack", "--dest-dir", str(out), str(root))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
