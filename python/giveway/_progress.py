"""What long work says meanwhile: a bar, notes and warnings."""

import sys
import time
import traceback
import warnings
from typing import Any, final

from ._host import PACKAGE

_QUIET_SECONDS = 0.5


@final
class Bar:
    """It appears only once the work has taken a while."""

    def __init__(self, unit: str, is_shown: bool) -> None:
        self._unit, self._is_shown = unit, is_shown
        self._started = time.monotonic()
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        done = min(done, total)
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._is_shown and done < total and time.monotonic() > self._started + _QUIET_SECONDS:
            from tqdm import tqdm

            self._bar = tqdm(total=total, initial=done, unit=self._unit, mininterval=_QUIET_SECONDS, miniters=0)

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def note(self, text: str) -> None:
        if self._is_shown:
            (print if self._bar is None else self._bar.write)(text, file=sys.stderr)


def warn(text: str) -> None:
    """At the user's own line."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    depth = next((depth for depth, file in enumerate(files) if not file.startswith(f"{PACKAGE}/")), 0)
    warnings.warn(text, stacklevel=depth + 1)
