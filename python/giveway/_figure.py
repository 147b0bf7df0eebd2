"""Figures, which draw themselves in a notebook."""

import base64
import html
from pathlib import Path

from . import _native
from ._values import PathLike


class Figure:
    """A figure as giveway's reports have them."""

    def __init__(self, native: _native.Figure) -> None:
        self._native = native

    @property
    def caption(self) -> str:
        """What it shows, and what its marks mean."""
        return self._native.caption()

    def to_svg(self) -> str:
        """The text of its SVG file."""
        return self._native.svg()

    def save(self, path: PathLike) -> list[Path]:
        """Writes .svg, .pdf, .png, or its data as .csv; without an extension, all four. Returns the files."""
        return self._native.save(path)

    def __repr__(self) -> str:
        return f"<Figure: {self.caption}>"

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _repr_html_(self) -> str:
        image = base64.b64encode(self.to_svg().encode()).decode()
        caption = html.escape(self.caption)
        return (
            '<figure style="display: inline-block; vertical-align: top; width: 30em; max-width: 100%; margin: .5em">'
            f'<img style="width: 100%" alt="" src="data:image/svg+xml;base64,{image}">'
            f'<figcaption style="font-size: smaller">{caption}</figcaption></figure>'
        )


class Drawable:
    """Shows its figure in a notebook."""

    def plot(self) -> Figure:
        """Its figure."""
        raise NotImplementedError

    def _figure(self) -> Figure | None:
        try:
            return self.plot()
        except (ValueError, RuntimeError):
            # It is too large or has nothing to show, and the notebook prints its text instead.
            return None

    def _repr_svg_(self) -> str | None:
        return figure._repr_svg_() if (figure := self._figure()) else None

    def _repr_html_(self) -> str | None:
        return figure._repr_html_() if (figure := self._figure()) else None
