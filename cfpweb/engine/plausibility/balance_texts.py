"""How each mass balance came out, in words."""

from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import plain
from cfpweb.engine.plausibility.balances import Weighing
from cfpweb.engine.result import Balance, Subject
from cfpweb.engine.schema import Study
from cfpweb.engine.text import Text, listed, say, sentences


def line_names(items: list[Item]) -> Text:
    names = [item.line.name for item in items[:5]]
    if len(items) > 5:
        names.append("…")
    return listed(Text(zh=name, en=name) for name in names)


def mass_text(mass: float) -> str:
    whole_digits = len(f"{mass:.0f}")
    return plain(mass, max(4, whole_digits))


def comparison_text(weighing: Weighing) -> Text:
    masses = weighing.masses
    figures = {
        "inputs": mass_text(weighing.inputs),
        "outputs": mass_text(weighing.outputs),
        "product": mass_text(weighing.products),
        "losses": mass_text(masses.waste + masses.emissions),
    }
    if weighing.process is None:
        return say(
            "For one functional unit, %(inputs)s kg of raw and auxiliary materials go in and %(outputs)s kg come out: "
            "%(product)s kg of product, and %(losses)s kg of solid waste and emissions.",
            **figures,
        )
    return say(
        "In “%(name)s”, %(inputs)s kg of raw and auxiliary materials go in and %(outputs)s kg come out: "
        "%(product)s kg of products, and %(losses)s kg of solid waste and emissions.",
        name=weighing.process.name,
        **figures,
    )


def obstacle_text(weighing: Weighing, study: Study) -> Text:
    """Why no balance could be made."""
    if weighing.verdict == "no_materials":
        return say("No mass balance can be made, since no raw material is listed before the gate.")
    if weighing.verdict == "no_product_mass":
        unit = study.functional_unit.unit
        return say("No mass balance can be made, since the mass of one %(unit)s of product is not stated.", unit=unit)
    names = line_names(weighing.masses.unweighed)
    return say("No mass balance can be made, since the mass of these is not stated: %(names)s.", names=names)


def _outcome_text(weighing: Weighing) -> Text:
    if weighing.verdict == "close":
        return say("They agree within 5%.")
    if weighing.verdict == "too_much":
        return say("More goes in than the products and wastes explain.")
    if weighing.verdict == "too_little":
        return say("Less goes in than the products and wastes hold.")
    if weighing.inputs > weighing.outputs:
        return say(
            "They are over 5% apart, but within what the check allows for consumables, waste in other processes, "
            "and unlisted losses such as evaporation."
        )
    return say(
        "They are over 5% apart, but within what the check allows for water, packaging, fuel, air, growth, "
        "allocation, and materials from other processes."
    )


def balance_result(weighing: Weighing, study: Study) -> Balance:
    about: Subject = "process" if weighing.process else "study"
    subject = weighing.process.id if weighing.process else "study"
    if weighing.is_unchecked:
        text = obstacle_text(weighing, study)
        return Balance(about=about, subject=subject, outcome="unchecked", inputs_kg=None, outputs_kg=None, text=text)
    texts = [comparison_text(weighing), _outcome_text(weighing)]
    if weighing.masses.unweighed:
        texts.append(say("Left out for want of a mass: %(names)s.", names=line_names(weighing.masses.unweighed)))
    return Balance(
        about=about,
        subject=subject,
        outcome="unbalanced" if weighing.is_off else "balanced",
        inputs_kg=weighing.inputs,
        outputs_kg=weighing.outputs,
        text=sentences(texts),
    )
