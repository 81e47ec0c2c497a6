"""A figure as a file that a journal accepts. It needs no screen, and leaves pyplot alone."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from .._common.errors import optional_module
from .lettering import Lettering

WIDTH = 7.2  # inches: a journal's two columns
_MOST_DOTS = 20_000  # along one side


def new_figure(**options: Any) -> Any:
    optional_module("matplotlib", "plot")
    from matplotlib.figure import Figure

    return Figure(**options)


def image_of(figure: Any, text: Lettering, file_format: str) -> bytes:
    import matplotlib

    if file_format == "eps":
        _without_transparency(figure)
    image = io.BytesIO()
    packing = {"pil_kwargs": {"compression": "tiff_lzw"}} if "tif" in file_format else {}
    # Journals ask for embedded TrueType fonts, which a font for another script may not be.
    fonts = 3 if text.fallbacks else 42
    # A figure of very many lines gets fewer dots, so that its image stays within memory.
    dots = min(300, _MOST_DOTS / max(figure.get_size_inches()))
    with matplotlib.rc_context({"pdf.fonttype": fonts, "ps.fonttype": fonts}):
        figure.savefig(image, format=file_format, dpi=dots, **packing)
    return image.getvalue()


def _without_transparency(figure: Any) -> None:
    """EPS would paint each band in its curve's own colour. It becomes a tint, with an outline."""
    from matplotlib.collections import PolyCollection

    for ax in figure.axes:
        for band in list(ax.collections):
            *colour, alpha = band.get_facecolor()[0]
            band.set(alpha=None, facecolor=1 - alpha * (1 - np.array(colour)))
            outlines = [path.vertices for path in band.get_paths()]
            edges = PolyCollection(outlines, facecolor="none", edgecolor=[colour], linewidth=0.3)
            edges.set_zorder(band.get_zorder() + 0.5)
            ax.add_collection(edges, autolim=False)
