"""The system boundary and the process flow, drawn from the study. Coordinates are inches, downwards."""

from collections.abc import Container, Iterable
from itertools import groupby, pairwise
from typing import Literal

from django.utils.translation import gettext as _
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from cfpweb.engine.schema import Line, Process
from cfpweb.language import join
from cfpweb.reports.blocks import Drawing
from cfpweb.reports.content import Content, distinct, measure
from cfpweb.reports.drawing import ACCENT, INK, MUTED, RULE, WIDTH
from cfpweb.reports.wrapping import fit

MOST_PROCESSES = 10  # What one page holds legibly.
_GREY = "#a9b4b2"
_PALE = "#f4f7f6"

_STAGE_STEP = 0.8  # From the top of one row to the top of the next.
_STAGE_HEIGHT = 0.54
_STAGE_MIDDLE = 0.835

_PROCESS_STEP = 0.78
_PROCESS_HEIGHT = 0.52
_PROCESS_LEFT = 2.5
_PROCESS_MIDDLE = 3.4
_PROCESS_RIGHT = 4.3

Point = tuple[float, float]


def _blank_axes(canvas: Canvas, height: float) -> Axes:
    canvas.set_size_inches(WIDTH, height)
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def _box(
    axes: Axes, corner: Point, width: float, height: float, *, fill: str, edge: str = "none", dashed: bool = False
) -> None:
    box = FancyBboxPatch(
        corner, width, height, "round,pad=0,rounding_size=0.05", facecolor=fill, edgecolor=edge, linewidth=0.7
    )
    if dashed:
        box.set_linestyle("--")
        box.set_linewidth(1)
    axes.add_patch(box)


def _arrow(
    axes: Axes,
    start: Point,
    end: Point,
    *,
    colour: str = MUTED,
    line_width: float = 0.8,
    dotted: bool = False,
    bend: float = 0.0,
) -> None:
    arrow = FancyArrowPatch(
        start,
        end,
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={bend}",
        mutation_scale=8,
        shrinkA=0,
        shrinkB=0,
        color=colour,
        linewidth=line_width,
    )
    if dotted:
        arrow.set_linestyle(":")
    axes.add_patch(arrow)


def _text(
    axes: Axes,
    x: float,
    y: float,
    text: str,
    *,
    size: float = 8.5,
    colour: str = INK,
    align: Literal["left", "center", "right"] = "left",
) -> None:
    axes.text(x, y, text, size=size, color=colour, ha=align, va="center", linespacing=1.35)


def _names(lines: Iterable[Line]) -> str:
    return join(distinct(line.name for line in lines)[:40])


def _stage_text(content: Content, stage: str) -> str:
    in_stage = []
    transported = []
    for key, result in content.result.lines.items():
        if result.stage == stage:
            in_stage.append(content.lines[key])
        elif any(term.stage == stage for term in result.terms):
            transported.append(content.lines[key])
    rows = []
    if in_stage:
        rows.append(fit(_names(in_stage), 86, lines=2))
    if transported:
        rows.append(fit(_("Transport of: %(names)s") % {"names": _names(transported)}, 86))
    return "\n".join(rows) or _("No data")


def _draw_stage(axes: Axes, content: Content, stage: str, top: float) -> None:
    inside = stage in content.study.stages
    centre = top + _STAGE_HEIGHT / 2
    _box(axes, (0.16, top), WIDTH - 0.32, _STAGE_HEIGHT, fill=_PALE if inside else "white", edge=RULE)
    _box(axes, (0.16, top), 1.35, _STAGE_HEIGHT, fill=content.colour(stage) if inside else _GREY)
    _text(axes, _STAGE_MIDDLE, centre, fit(content.stage_name(stage), 19, lines=2), colour="white", align="center")
    if inside:
        _text(axes, 1.63, centre, _stage_text(content, stage), size=7.8)
    else:
        _text(axes, 1.63, centre, _("Outside the boundary"), size=7.8, colour=MUTED)


def _draw_boundary_lines(axes: Axes, content: Content) -> None:
    """A dashed box around each unbroken run of stages that are inside."""
    first_row = 0
    for inside, run in groupby(stage in content.study.stages for stage in content.rule.stages):
        row_count = len(list(run))
        if inside:
            corner = (0.04, 0.03 + first_row * _STAGE_STEP)
            height = row_count * _STAGE_STEP - 0.04
            _box(axes, corner, WIDTH - 0.08, height, fill="none", edge=ACCENT, dashed=True)
        first_row += row_count


def boundary(content: Content) -> Drawing:
    def draw(canvas: Canvas) -> None:
        rows_height = _STAGE_STEP * len(content.rule.stages)
        axes = _blank_axes(canvas, rows_height + 0.26)
        for row, stage in enumerate(content.rule.stages):
            top = 0.14 + row * _STAGE_STEP
            _draw_stage(axes, content, stage, top)
            if row > 0:
                _arrow(axes, (_STAGE_MIDDLE, top - _STAGE_STEP + _STAGE_HEIGHT), (_STAGE_MIDDLE, top))
        _draw_boundary_lines(axes, content)
        note = _("The dashed line is the system boundary.")
        _text(axes, WIDTH - 0.05, rows_height + 0.14, note, size=7.5, colour=MUTED, align="right")

    return draw


def flow_processes(content: Content) -> list[Process]:
    """The counted processes, suppliers before their users; of a large study, only the largest."""
    results = content.result.processes
    counted = [key for key, result in results.items() if result.stages or content.processes[key].output]
    largest_first = sorted(counted, key=lambda key: -abs(results[key].footprint))
    unplaced = set(largest_first[:MOST_PROCESSES])
    ordered: list[Process] = []

    def place_after_suppliers(key: str | None) -> None:
        if key not in unplaced:
            return
        unplaced.remove(key)
        for line in content.processes[key].lines:
            place_after_suppliers(line.supplier)
        ordered.append(content.processes[key])

    stages = list(content.rule.stages)
    for key in sorted(counted, key=lambda key: stages.index(content.processes[key].stage)):
        place_after_suppliers(key)
    return ordered


def _draw_process(axes: Axes, process: Process, colour: str, top: float) -> None:
    label = fit(process.name, 29, lines=2)
    if process.output:
        label += "\n" + fit(measure(process.output.amount, process.output.unit, 6), 28)
    _box(axes, (_PROCESS_LEFT, top), _PROCESS_RIGHT - _PROCESS_LEFT, _PROCESS_HEIGHT, fill=colour)
    _text(axes, _PROCESS_MIDDLE, top + _PROCESS_HEIGHT / 2, label, size=8, colour="white", align="center")


def _draw_line_names(axes: Axes, lines: list[Line], left: float, top: float, width: float) -> None:
    _box(axes, (left, top), width, _PROCESS_HEIGHT, fill=_PALE, edge=RULE)
    _text(axes, left + 0.07, top + _PROCESS_HEIGHT / 2, fit(_names(lines), 35, lines=3), size=7.3)


def _draw_inputs_and_releases(axes: Axes, lines: list[Line], top: float, drawn_processes: Container[str]) -> None:
    """What a drawn process supplies is left out, since it has an arrow of its own."""
    inputs = []
    releases = []
    for line in lines:
        if line.kind in ("emission", "waste"):
            releases.append(line)
        elif line.supplier not in drawn_processes:
            inputs.append(line)
    centre = top + _PROCESS_HEIGHT / 2
    if inputs:
        _draw_line_names(axes, inputs, left=0.02, top=top, width=2.06)
        _arrow(axes, (2.08, centre), (_PROCESS_LEFT, centre))
    if releases:
        _draw_line_names(axes, releases, left=4.72, top=top, width=1.96)
        _arrow(axes, (_PROCESS_RIGHT, centre), (4.72, centre))


def _draw_supplies(axes: Axes, supplies: set[tuple[str, str]], tops: dict[str, float]) -> None:
    """Each supply is the ids of a supplier and its user. Those that are not neighbours get a curved arrow."""
    neighbours = list(pairwise(tops))
    for above, below in neighbours:
        start = (_PROCESS_MIDDLE, tops[above] + _PROCESS_HEIGHT)
        end = (_PROCESS_MIDDLE, tops[below])
        if (above, below) in supplies:
            _arrow(axes, start, end, colour=ACCENT, line_width=1.5)
        else:
            _arrow(axes, start, end, dotted=True)
    for supplier, user in sorted(supplies.difference(neighbours)):
        start_y = tops[supplier] + _PROCESS_HEIGHT - 0.08
        end_y = tops[user] + 0.08
        bend = 0.9 if supplier == user else -0.6 / (end_y - start_y)
        _arrow(axes, (_PROCESS_RIGHT, start_y), (_PROCESS_RIGHT, end_y), colour=ACCENT, line_width=1.2, bend=bend)


def process_flow(content: Content) -> Drawing:
    def draw(canvas: Canvas) -> None:
        processes = flow_processes(content)
        axes = _blank_axes(canvas, _PROCESS_STEP * len(processes) + 0.3)
        for x, title in ((1.05, _("Inputs")), (_PROCESS_MIDDLE, _("Unit process")), (5.7, _("Emissions and waste"))):
            _text(axes, x, 0.12, title, size=8, colour=MUTED, align="center")
        tops = {process.id: 0.3 + row * _PROCESS_STEP for row, process in enumerate(processes)}
        supplies = set()
        for process in processes:
            lines = [line for line in process.lines if line.id in content.result.lines and not line.is_sold]
            _draw_process(axes, process, content.colour(process.stage), tops[process.id])
            _draw_inputs_and_releases(axes, lines, tops[process.id], drawn_processes=tops)
            for line in lines:
                if line.supplier in tops:
                    supplies.add((line.supplier, process.id))
        _draw_supplies(axes, supplies, tops)

    return draw
