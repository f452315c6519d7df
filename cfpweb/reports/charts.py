"""Bar, tornado and histogram charts. Bars rather than pies, since a part can be negative."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cfpweb.engine.numbers import percent, plain, significant
from cfpweb.engine.result import Uncertainty
from cfpweb.reports.blocks import Drawing
from cfpweb.reports.drawing import ACCENT, INK, MUTED
from cfpweb.reports.wrapping import fit, text_width

_HALF_EM = 4 / 72  # Inches, at the labels' size.


class Bar(NamedTuple):
    label: str
    value: float
    share: float | None
    colour: str = ACCENT


class TornadoBar(NamedTuple):
    label: str
    low: float  # The change of the total when the datum is 10% lower.
    high: float


def _axes(canvas: Canvas, height: float, left_margin: float, unit: str) -> Axes:
    """Height and left margin are in inches."""
    canvas_width = canvas.get_figwidth()
    canvas_height = height + 0.55
    canvas.set_size_inches(canvas_width, canvas_height)
    left = left_margin / canvas_width
    bottom = 0.48 / canvas_height
    axes = canvas.add_axes((left, bottom, 1 - (left_margin + 0.25) / canvas_width, height / canvas_height))
    axes.xaxis.set_major_locator(MaxNLocator(round(canvas_width) - 1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _position: plain(value, 6)))
    axes.set_xlabel(fit(unit, 80))
    return axes


def _axes_with_rows(canvas: Canvas, labels: list[str], unit: str, label_width: int) -> Axes:
    labels = [fit(label, label_width, lines=2) for label in labels]
    label_lines = "\n".join(labels).split("\n")
    longest = max(text_width(line) for line in label_lines)
    axes = _axes(canvas, 0.29 * len(labels) + 0.1, longest * _HALF_EM + 0.2, unit)
    axes.set_yticks(range(len(labels)), labels, fontsize=8, linespacing=1.2)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="x")
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=MUTED, linewidth=0.7)
    return axes


def bars(items: list[Bar], unit: str) -> Drawing:
    def draw(canvas: Canvas) -> None:
        axes = _axes_with_rows(canvas, [item.label for item in items], unit, label_width=32)
        values = [item.value for item in items]
        axes.barh(range(len(items)), values, 0.62, color=[item.colour for item in items])
        low = min([0.0, *values])
        high = max([0.0, *values])
        span = (high - low) or 1.0
        axes_width = axes.get_position().width * canvas.get_figwidth()
        right_margin = 0.95 / (axes_width - 0.95)  # For the longest bar's figures.
        left_end = low - 0.02 * span if low < 0 else 0.0
        axes.set_xlim(left_end, high + right_margin * span)
        for row, item in enumerate(items):
            figures = significant(item.value)
            if item.share is not None:
                figures += f"  ({percent(item.share)})"
            axes.text(max(item.value, 0) + 0.015 * span, row, figures, va="center", size=8)

    return draw


def tornado(items: list[TornadoBar], unit: str) -> Drawing:
    def draw(canvas: Canvas) -> None:
        axes = _axes_with_rows(canvas, [item.label for item in items], unit, label_width=42)
        rows = range(len(items))
        lows = [item.low for item in items]
        highs = [item.high for item in items]
        axes.barh(rows, lows, 0.62, color="#7fb3a6", label=_("Datum −10%"))
        axes.barh(rows, highs, 0.62, color=ACCENT, label=_("Datum +10%"))
        limit = 1.08 * max(abs(change) for change in lows + highs)
        axes.set_xlim(-limit, limit)
        axes.legend(loc="lower right", fontsize=7.5, handlelength=1)

    return draw


def histogram(uncertainty: Uncertainty, total: float, unit: str) -> Drawing:
    def draw(canvas: Canvas) -> None:
        axes = _axes(canvas, height=1.8, left_margin=0.6, unit=unit)
        axes.stairs(uncertainty.counts, uncertainty.edges, fill=True, color="#7fb3a6")
        axes.axvline(total, color=INK, linewidth=1.1, label=_("Calculated total"))
        axes.axvline(uncertainty.p2_5, color=MUTED, linewidth=0.9, linestyle="--", label=_("95% interval"))
        axes.axvline(uncertainty.p97_5, color=MUTED, linewidth=0.9, linestyle="--")
        axes.set_ylabel(_("Draws"))
        axes.legend(loc="upper right", fontsize=7.5, frameon=True, edgecolor="none", framealpha=1)

    return draw
