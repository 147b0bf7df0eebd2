"""The commands by which the package starts further interpreters."""

import site
import sys
from pathlib import Path

from . import _native

PACKAGE = Path(__file__).absolute().parent


def announce() -> None:
    """A worker loads the extension module and nothing else, since one may start for each run."""
    code = (
        f"import sys; sys.path[:1] = [{str(PACKAGE)!r}]; import _native; "
        "_native.set_host(sys.orig_argv[:4]); sys.exit(_native.main(sys.argv[1:]))"
    )
    _native.set_host([sys.executable, "-S", "-c", code])


def server() -> list[str]:
    """Starts the process of a function."""
    command = [sys.executable, "-m", "giveway._serve"]
    is_found = str(PACKAGE.parent) in [*site.getsitepackages(), site.getusersitepackages()]
    return command if is_found else ["env", f"PYTHONPATH={PACKAGE.parent}", *command]
