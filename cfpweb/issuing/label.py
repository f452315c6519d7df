"""The carbon label. Coordinates are inches, downwards."""

import segno
from django.utils.translation import gettext as _
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import FancyBboxPatch, PathPatch, Rectangle
from matplotlib.path import Path

from cfpweb.engine.numbers import significant
from cfpweb.engine.text import Text
from cfpweb.issuing.models import IssuedReport
from cfpweb.language import join, local
from cfpweb.reports.blocks import Drawing
from cfpweb.reports.content import measure
from cfpweb.reports.drawing import ACCENT, MUTED
from cfpweb.reports.wrapping import fit

_WIDTH = 4.2
_HEIGHT = 2.3


def boundary(report: IssuedReport) -> str:
    return join(local(Text(**stage)) for stage in report.facts["stages"])


def _qr_code(url: str, left: float, top: float, side: float) -> PathPatch:
    matrix = segno.make(url, error="m").matrix
    step = side / len(matrix)
    squares = []
    for y, row in enumerate(matrix):
        for x, is_dark in enumerate(row):
            if is_dark:
                corners = Rectangle((left + x * step, top + y * step), step, step).get_verts()
                squares.append(Path(corners, closed=True))
    return PathPatch(Path.make_compound_path(*squares), fc="black", lw=0)


def label(report: IssuedReport, url: str) -> Drawing:
    def draw(canvas: Canvas) -> None:
        facts = report.facts
        canvas.set_size_inches(_WIDTH, _HEIGHT)
        axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
        axes.set_axis_off()
        frame = FancyBboxPatch(
            (0.03, 0.03), _WIDTH - 0.06, _HEIGHT - 0.06, "round,pad=0,rounding_size=0.12", fc="none", ec=ACCENT, lw=2
        )
        axes.add_patch(frame)
        banner = axes.add_patch(Rectangle((0, 0), _WIDTH, 0.46, fc=ACCENT))
        banner.set_clip_path(frame)
        axes.add_patch(_qr_code(url, left=2.93, top=0.64, side=1.08))
        total = significant(facts["total"])
        for y, text, size, colour in [
            (0.26, _("Product carbon footprint"), 13, "white"),
            (0.86, total, min(32, 280 / len(total)), ACCENT),
            (1.25, fit(f"kg CO₂e / {measure(**facts['unit'])}", 34), 10, ACCENT),
            (1.53, fit(facts["product"], 42), 8.5, "black"),
            (1.71, fit(facts["producer"], 48), 7.5, MUTED),
            (1.92, fit(boundary(report), 88), 6, MUTED),
            (2.09, f"{report.number}   {_('Valid until')} {report.valid_until}", 6.5, MUTED),
        ]:
            axes.text(0.2, y, text, size=size, color=colour, va="center")

    return draw
