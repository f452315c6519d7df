"""Findings about mass balances."""

from collections.abc import Iterator

from cfpweb.engine.findings.base import Entered, EntryChecker, Hit
from cfpweb.engine.plausibility.balance_texts import comparison_text, line_names, mass_text, obstacle_text
from cfpweb.engine.plausibility.balances import Balances, Weighing
from cfpweb.engine.rules import Check
from cfpweb.engine.text import Text, say, sentences
from cfpweb.engine.units import dimension

FAR = 20  # Times apart, from which a slip is likelier than a missing row.


def _figures(weighing: Weighing) -> tuple[float, float]:
    """With packaging among the inputs, as the justifications of release 0.1.0 answer them."""
    return weighing.inputs + weighing.masses.packaging, weighing.outputs


def _explanation(weighing: Weighing) -> Text:
    if weighing.verdict != "too_much":
        return say("Less goes in than the products and wastes hold.")
    texts = [say("More goes in than the products and wastes explain.")]
    if weighing.waste_elsewhere:
        allowance = say(
            "That allows for %(mass)s kg of waste from other processes, after any allocation.",
            mass=mass_text(weighing.waste_elsewhere),
        )
        texts.append(allowance)
    return sentences(texts)


def _advice(weighing: Weighing) -> Text:
    if len(weighing.causes) == 1:
        return say(
            "Check “%(name)s” for a slip such as kg for t, g for kg, or a 万. If it is right, check the output, "
            "and whether the amounts are totals or for one unit.",
            name=line_names(weighing.causes),
        )
    smaller, larger = sorted([weighing.inputs, weighing.outputs])
    if larger > FAR * smaller:
        return say(
            "Check the output and the product's mass for a slip of unit or 万, and whether the amounts are totals "
            "or for one unit."
        )
    if weighing.verdict == "too_much":
        return say("Look for scrap that is not listed, a row entered twice or a wrong output, or explain the gap.")
    return say("Look for a missing row, a slip between kg and t or a wrong output, or explain the gap.")


def mass_balance(entered: Entered, check: Check) -> Iterator[Hit]:
    for weighing in entered.balances.weighings:
        if not weighing.is_off:
            continue
        text = sentences([comparison_text(weighing), _explanation(weighing), _advice(weighing)])
        if weighing.process:
            yield Hit("process", weighing.process.id, text, _figures(weighing), weighing.causes)
        else:
            yield Hit("study", "study", text, _figures(weighing), weighing.causes)


def waste_unlisted(entered: Entered, check: Check) -> Iterator[Hit]:
    for weighing in entered.balances.weighings:
        process = weighing.process
        if process is None or weighing.verdict != "too_much":
            continue
        if not any(line.kind == "waste" or line.is_solid_waste for line in process.lines):
            text = say(
                "“%(name)s” loses over 5%% of its mass but lists no waste. Add each waste with its treatment.",
                name=process.name,
            )
            yield Hit("process", process.id, text, _figures(weighing))


def _product_weighing(balances: Balances) -> Weighing:
    """The study's, which comes last; or where there is none, that of the process that stands for it."""
    last = balances.weighings[-1]
    if last.process is None:
        return last
    return next(weighing for weighing in balances.weighings if weighing.process is balances.raw_process)


def balance_unchecked(entered: Entered, check: Check) -> Iterator[Hit]:
    """Once, and only where the product itself has gone unbalanced and a mass can mend that."""
    study = entered.study
    weighing = _product_weighing(entered.balances)
    can_have_a_mass = dimension(study.functional_unit.unit) not in ("energy", "freight")
    if weighing.verdict == "no_product_mass" and can_have_a_mass:
        advice = say("Enter it beside the functional unit, without packaging.")
        causes = []
    elif weighing.verdict == "unweighed":
        advice = say("Give each a conversion: what one of its units weighs.")
        causes = weighing.masses.unweighed
    else:
        return
    text = sentences([obstacle_text(weighing, study), advice])
    figures = sorted(item.line.id for item in causes)
    process = entered.balances.raw_process
    if process:
        yield Hit("process", process.id, text, figures, causes)
    else:
        yield Hit("study", "study", text, figures, causes)


CHECKS: dict[str, EntryChecker] = {
    "mass-balance": mass_balance,
    "waste-unlisted": waste_unlisted,
    "balance-unchecked": balance_unchecked,
}
