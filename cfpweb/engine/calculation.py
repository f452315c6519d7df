"""From a study to its result."""

from cfpweb.engine import findings
from cfpweb.engine.exclusions import Cutoffs
from cfpweb.engine.footprint import summarise
from cfpweb.engine.inventory import Inventory
from cfpweb.engine.memory import collector_paused
from cfpweb.engine.plausibility.balance_texts import balance_result
from cfpweb.engine.result import Finding, Result
from cfpweb.engine.schema import Study
from cfpweb.engine.sensitivity import swings
from cfpweb.engine.uncertainty import simulate


def _basis(result: Result) -> str:
    lines = {key: (line.footprint, line.quality) for key, line in result.lines.items()}
    stages = {key: stage.footprint for key, stage in result.stages.items()}
    return findings.digest((lines, stages, result.benefits, result.excluded_share))


@collector_paused()
def calculate(study: Study, language: str = "en", *, draws: int | None = None, seed: int = 0) -> Result:
    """The language is that of each finding's `message`. With draws, the result has its uncertainty.

    Raises StudyError for an impossible loop.
    """
    inventory = Inventory(study)
    result = summarise(inventory)
    cutoffs = Cutoffs(inventory)
    result.exclusions = cutoffs.exclusions
    result.excluded_share = cutoffs.share
    result.sensitivity = swings(inventory, result)
    if draws is not None:
        result.uncertainty = simulate(inventory, result, draws, seed)
    result.basis = _basis(result)
    calculated = findings.Calculated(study, inventory, result, cutoffs)
    result.balances = [balance_result(weighing, study) for weighing in calculated.balances.weighings]
    result.findings = findings.review(calculated, language)
    result.draft = any(finding.blocks for finding in result.findings)
    return result


@collector_paused()
def screen(study: Study, language: str = "en", *, hides_footprints: bool = False) -> list[Finding]:
    """Only the findings about what was entered, as `calculate` gives them. It is quicker, and needs no factors."""
    entered = findings.Entered(study, Inventory(study), hides_footprints=hides_footprints)
    return findings.review_entries(entered, language)
