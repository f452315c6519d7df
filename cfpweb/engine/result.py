"""The result. Footprints are kg CO2e per functional unit; shares are of the total, and null if it is zero.

Results are stored, so a field added later needs a default.
"""

from typing import Literal

from pydantic import BaseModel

from cfpweb.engine.terms import TermKind
from cfpweb.engine.text import Text

# Raised whenever a correction changes what the same study gives. docs/method.md lists the versions.
METHOD = 2

Subject = Literal["line", "process", "stage", "study"]


class Datum(BaseModel):
    """The activity datum or factor that holds a score down."""

    line: str
    factor: str | None  # None for the line's own datum.
    score: float
    marks: tuple[int, int, int] | None  # Source, type and age; None where no quality is stated.


class Scored(BaseModel):
    footprint: float
    share: float | None
    quality: float | None
    weakest: Datum | None


class TermResult(BaseModel):
    """footprint = quantity × value × weight × the process's scale."""

    kind: TermKind
    stage: str
    factor: str | None
    gas: str | None
    entry: int | None  # Its position in the mix.
    distance_km: float | None
    quantity: float
    per_unit: float  # The quantity for one functional unit, weighted.
    unit: str
    value: float
    weight: float
    footprint: float


class LineResult(Scored):
    process: str
    stage: str
    counted: bool
    per_unit: float  # Its amount for one functional unit, in its own unit.
    mass_kg: float | None  # As entered, not scaled.
    own_quality: float
    terms: list[TermResult]


class ProcessResult(Scored):
    need: float | None  # Of its output, in the output's unit.
    co_products: dict[str, float] = {}  # kg of each that other lines draw.
    allocation_share: float
    scale: float
    sensitive: bool
    stages: dict[str, float]
    sources: dict[str, float]


class GasResult(BaseModel):
    mass: float
    gwp: float
    footprint: float
    share: float | None


class FactorResult(BaseModel):
    value: float  # kg CO2e per its unit
    quality: float


class Exclusion(BaseModel):
    about: Subject
    subject: str
    size: float | None  # Its share of the footprint with nothing excluded; None if it cannot be told.
    footprint: float | None
    quantified: bool  # False where a factor is missing, so that the size is too low.


class Finding(BaseModel):
    code: str
    subject: str
    about: Subject
    severity: Literal["error", "warning", "note"]
    clause: str
    message: str
    text: Text
    lines: list[str]  # Those that cause it, where its subject is not itself a line.
    basis: str  # A digest of the figures behind it.
    justification: str | None = None
    lapsed: str | None = None  # A justification written for other figures.

    @property
    def observation(self) -> Text:
        """The text without its last sentence, which says what to do."""
        zh, _stop, _advice = self.text.zh[:-1].rpartition("。")
        en, _stop, _advice = self.text.en.rpartition(". ")
        if not zh or not en:
            return self.text
        return Text(zh=zh + "。", en=en + ".")

    @property
    def blocks(self) -> bool:
        return self.severity == "error" or (self.severity == "warning" and not self.justification)


class Balance(BaseModel):
    """A mass balance, or why none could be made."""

    about: Subject
    subject: str
    outcome: Literal["balanced", "unbalanced", "unchecked"]
    inputs_kg: float | None  # For a process as entered; for the study, per functional unit.
    outputs_kg: float | None
    text: Text  # What was compared and allowed for, or what is lacking.


class Swing(BaseModel):
    """How the total changes when one datum is 10% lower or higher; None where a loop then cannot run."""

    kind: Literal["line", "distance", "output", "factor"]
    subject: str  # A line id, process id or factor key.
    low: float | None
    high: float | None
    share: float | None  # The larger change, as an absolute share of the total.
    slope: float  # Change of the total for each relative change of the datum, at the entered value.
    quality: float | None


class Contributor(BaseModel):
    kind: Literal["line", "factor"]
    subject: str
    spread: float
    share: float  # Of the variance, to first order.


class Uncertainty(BaseModel):
    mean: float
    median: float
    p2_5: float
    p97_5: float
    draws: int
    seed: int
    deviation: float
    discarded: int  # Draws in which a loop used as much as it made.
    edges: list[float]  # Of the histogram's bars.
    counts: list[int]
    contributors: list[Contributor]


class Result(BaseModel):
    total: float
    benefits: float
    net: float
    cradle_to_gate: float
    quality: float | None
    weakest: Datum | None
    gwp: str
    stages: dict[str, Scored]
    processes: dict[str, ProcessResult]
    lines: dict[str, LineResult]
    benefit_lines: dict[str, LineResult]
    hotspots: list[str]
    gases: dict[str, GasResult]
    origins: dict[str, float]
    sources: dict[str, float]
    categories: dict[str, float]  # By the rule's own classes of line, legs aside; "" holds the unclassed.
    factors: dict[str, FactorResult]
    allocation_alternatives: dict[str, dict[str, float]]
    exclusions: list[Exclusion] = []
    excluded_share: float = 0.0
    sensitivity: list[Swing] = []
    uncertainty: Uncertainty | None = None
    basis: str = ""  # A digest of the footprints and scores.
    findings: list[Finding] = []
    draft: bool = False
    method: int = 1
    grid_mix_total: float | None = None  # With certified electricity at its grid factor.
    balances: list[Balance] = []
    lacks_factors: bool = False

    @property
    def shown_quality(self) -> float | None:
        """None while a factor is missing, since losing a factor can raise the score."""
        if self.lacks_factors or any(finding.code == "missing-factor" for finding in self.findings):
            return None
        return self.quality

    @property
    def grid_mix_beside_total(self) -> float | None:
        """None where no certificate changes the total."""
        return None if self.grid_mix_total == self.total else self.grid_mix_total
