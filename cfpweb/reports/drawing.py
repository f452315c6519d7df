"""Turns a drawing into SVG or PNG, with one look for page, PDF and Word."""

import io
import threading
from functools import cache
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import fontManager

from cfpweb.reports import fonts
from cfpweb.reports.blocks import Drawing

WIDTH = 6.7  # Inches, the width of an A4 page's text.
INK = "#1d2b2a"
MUTED = "#5b6b69"
RULE = "#d5dedc"
ACCENT = "#14604f"

_lock = threading.Lock()  # Matplotlib's settings are global.


@cache
def _style() -> dict[Any, Any]:
    fontManager.addfont(fonts.FILES["Noto Sans SC"])
    return {
        "font.family": list(fonts.FILES),
        "font.size": 8.5,
        "text.parse_math": False,  # A $ in a user's text is no formula.
        "text.color": INK,
        "axes.labelcolor": MUTED,
        "axes.edgecolor": RULE,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#e8eeec",
        "xtick.color": RULE,
        "xtick.labelcolor": MUTED,
        "ytick.left": False,
        "ytick.labelcolor": INK,
        "legend.frameon": False,
        "svg.hashsalt": "cfpweb",
    }


def render(
    draw: Drawing, form: Literal["svg", "png"], *, outlines: bool = True, width: float = WIDTH, dpi: int = 200
) -> bytes:
    """Without outlines, an SVG's text stays text, and its reader must have the fonts."""
    font_type = "path" if outlines else "none"
    with _lock, matplotlib.rc_context(_style() | {"svg.fonttype": font_type}):
        canvas = Canvas(figsize=(width, 2.4))
        draw(canvas)
        buffer = io.BytesIO()
        metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"]) if form == "svg" else None
        canvas.savefig(buffer, format=form, dpi=dpi, metadata=metadata)
    return buffer.getvalue()
