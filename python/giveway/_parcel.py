"""A function on its way to a process of its own, where it runs as it would here."""

import contextlib
import functools
import glob
import hashlib
import importlib
import io
import linecache
import marshal
import os
import pickle
import sys
from pathlib import Path
from types import CodeType
from typing import Any, cast

import cloudpickle

from . import _function, _host, _modules
from ._function import Function
from ._native import InputError
from ._survey import Survey

_FILE = "function.pickle"
_Cached = type(functools.cache(len))


def _cache_anew(function: Any, parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """Adds what cloudpickle cannot take out of a notebook, and keeps the file names that a traceback needs."""
        if type(value) is CodeType:
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, _Cached) and (
            _modules.home(value.__module__) is _modules.Home.SESSION or "<locals>" in value.__wrapped__.__qualname__
        ):
            return _cache_anew, (value.__wrapped__, value.cache_parameters())
        if type(value) is functools.cached_property:
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def _pickled(value: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


def _pickled_if_possible(value: object) -> bytes | None:
    try:
        return _pickled(value)
    except Exception:  # noqa: BLE001 - an object's own code can raise anything
        return None


class Parcel:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._survey = Survey(function.function, function.prepare, function.version)
        self._files = [os.path.abspath(path) for path in (*sorted(self._survey.files), *function.depends)]

    def state(self) -> object:
        """Equal for as long as a process that has the function need not start anew."""
        files = (match for pattern in self._files for match in glob.glob(pattern) or [pattern])
        return self._survey.digest, [(file, os.stat(file).st_mtime_ns) for file in files if os.path.exists(file)]

    def send(self, depot: Path) -> dict[str, Any]:
        """Stores it in a folder of the depot, and returns its table as an external solver of a study."""
        versions = map(_modules.version, sorted(self._survey.packages))
        version = hashlib.sha256(" ".join([self._survey.digest, *versions]).encode()).hexdigest()[:32]
        folder = depot.absolute() / version
        folder.mkdir(parents=True, exist_ok=True)
        # Queued tasks of Slurm may read it meanwhile.
        draft = folder / f"{os.getpid()}.draft"
        draft.write_bytes(self._content())
        draft.replace(folder / _FILE)
        return {
            "command": _host.server(),
            "folder": str(folder),
            "persistent": True,
            "version": version,
            "depends": self._files,
            "options": _function.options(self._function.function),
        }

    def _content(self) -> bytes:
        survey = self._survey
        with contextlib.ExitStack() as undo:
            for module in survey.unimportable:
                name = module.__name__
                if sys.modules.get(name) is module and name not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    undo.callback(cloudpickle.unregister_pickle_by_value, module)
            state = [(*place, _pickled_if_possible(value)) for place, value in survey.state.items()]
            try:
                body = _pickled((self._function, [entry for entry in state if entry[-1] is not None]))
            except Exception as error:
                raise InputError(
                    f"`{self._function.name}` uses something that cannot be sent to its own process ({error}); "
                    "make that inside the function, or in the `prepare` of a `Function`"
                ) from error
        search_path = [os.path.abspath(entry) for entry in sys.path]
        return pickle.dumps((os.getcwd(), search_path, survey.sources, sorted(survey.imports), body))


def receive() -> Function:
    """In the function's process, which starts in the parcel's folder."""
    folder, sys.path[:], sources, imports, body = pickle.loads(Path(_FILE).read_bytes())
    os.chdir(folder)
    for file, lines in sources.items():
        linecache.cache[file] = (0, None, lines, file)
    function, state = pickle.loads(body)
    for owner, name, value in state:
        # What the import has made alike stays, since other objects may hold on to it.
        if name not in vars(owner) or _pickled_if_possible(vars(owner)[name]) != value:
            setattr(owner, name, pickle.loads(value))
    for name in imports:
        # If it matters, the function meets the same error.
        with contextlib.suppress(Exception):
            importlib.import_module(name)
    return cast(Function, function)
