"""Solvers outside a study. Their processes are kept from call to call, so that imports are paid for once."""

import json
import os
import shutil
import sys
import tempfile
import threading
import weakref
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._spec import Roster

if TYPE_CHECKING:
    from ._parcel import Parcel

_MOST_KEPT = 8


class Session:
    def __init__(self, spec: str, parcels: Mapping[str, "Parcel"]) -> None:
        self.spec = spec
        tables = []
        if parcels:
            depot = Path(tempfile.mkdtemp(prefix="giveway-"))
            weakref.finalize(self, _remove, depot, os.getpid())
            tables = [{"name": name, **parcel.send(depot)} for name, parcel in parcels.items()]
        self.externals = json.dumps(tables)

    @cached_property
    def solver(self) -> _native.Solver:
        return _native.Solver(self.spec, self.externals)


def _remove(depot: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(depot, ignore_errors=True)


_kept: dict[str, tuple[object, Session]] = {}
_lock = threading.Lock()


def pack(roster: Roster) -> dict[str, "Parcel"]:
    if not roster.functions:
        return {}
    from ._parcel import Parcel

    return {name: Parcel(function) for name, function in roster.functions.items()}


def session_of(solver: object, options: Mapping[str, object] | None = None) -> Session:
    roster = Roster()
    spec = roster.text(solver, options)
    parcels = pack(roster)
    surroundings = (os.getcwd(), list(sys.path), dict(os.environ)) if parcels else None
    # A forked process must not share its parent's workers.
    state = (os.getpid(), surroundings, [parcel.state() for parcel in parcels.values()])
    with _lock:
        earlier, session = _kept.pop(spec, (None, None))
        if session is None or earlier != state:
            session = Session(spec, parcels)
        _kept[spec] = (state, session)
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return session
