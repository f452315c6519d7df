"""Everyday slips, made in sound studies. Run as a module, it makes them all and prints how many are caught."""

import json
import random
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from cfpweb.engine import StudyError, calculate, parse_study, screen
from cfpweb.engine.inventory import Inventory
from tests.samples import DEMO_NAMES, demo

SOUND = Path(__file__).parent / "sound"
ABOUT_THE_DATA = {"implausible-amount", "mass-balance", "duplicate-line", "allocation-mismatch"}
MATTERS = 0.25


class Slip(NamedTuple):
    kind: str
    where: str
    study: dict


def sound_studies():
    made_up = {file.stem: json.loads(file.read_text("utf-8")) for file in sorted(SOUND.rglob("*.json"))}
    return {f"demo-{name}": demo(name) for name in DEMO_NAMES} | made_up


def doubts(study):
    return [f for f in calculate(parse_study(study)).findings if f.code in ABOUT_THE_DATA]


def _scale(part, times):
    if "usage" in part:
        part["usage"]["power_kw"] *= times
    else:
        part["amount"] *= times


def _changed(study, p, n=None):
    """A copy in which this process can be changed, and that process or its line."""
    process = json.loads(json.dumps(study["processes"][p]))  # Much quicker than deepcopy.
    copy = study | {"processes": [*study["processes"][:p], process, *study["processes"][p + 1 :]]}
    return copy, process if n is None else process["lines"][n]


TIMES = {"1,000 times too much": 1e3, "1,000 times too little": 1e-3, "an added 万": 1e4, "a dropped 万": 1e-4}


def _line_slips(study, p, n):
    process = study["processes"][p]
    line, where = process["lines"][n], process["lines"][n]["name"]
    for kind, times in TIMES.items():
        copy, changed = _changed(study, p, n)
        _scale(changed, times)
        yield Slip(kind, where, copy)
    outputs = [each["output"]["amount"] for each in [process, *study["processes"]] if "output" in each]
    if outputs and "usage" not in line:
        copy, changed = _changed(study, p, n)
        _scale(changed, 1 / outputs[0] if "output" in process else outputs[0])
        yield Slip("one row on the wrong basis", where, copy)
    for k in range(len(line.get("transport", []))):
        copy, changed = _changed(study, p, n)
        changed["transport"][k]["distance_km"] *= 1000
        yield Slip("metres for km", where, copy)
    copy, changed = _changed(study, p)
    changed["lines"].append(line | {"id": "again"})
    yield Slip("a row twice", where, copy)


def _process_slips(study, p):
    process, where = study["processes"][p], study["processes"][p]["name"]
    if "output" not in process:
        for output in [each for each in study["processes"] if "demand" in each][:1]:
            copy, changed = _changed(study, p)
            changed |= {"output": output["output"], "demand": output["demand"]}
            yield Slip("one unit's amounts taken for totals", where, copy)
        return
    for kind, times in TIMES.items():
        copy, changed = _changed(study, p)
        _scale(changed["output"], times)
        yield Slip(f"output: {kind}", where, copy)
    if "demand" in process:
        copy, changed = _changed(study, p)
        del changed["output"], changed["demand"]
        yield Slip("totals taken for one unit", where, copy)


def all_slips(study):
    for p, process in enumerate(study["processes"]):
        yield from _process_slips(study, p)
        for n in range(len(process["lines"])):
            yield from _line_slips(study, p, n)


def drawn_slips(study, seed, of_each_kind):
    by_kind = defaultdict(list)
    for slip in all_slips(study):
        by_kind[slip.kind].append(slip)
    rng = random.Random(seed)
    return [slip for slips in by_kind.values() for slip in rng.sample(slips, min(of_each_kind, len(slips)))]


def outcomes(study, slips=None):
    """Each slip that moves the total by over 25%, and whether it raises a new finding about the data."""
    total = Inventory(parse_study(study)).solution.total
    standing = {(finding.code, finding.subject) for finding in doubts(study)}
    for slip in all_slips(study) if slips is None else slips:
        try:
            parsed = parse_study(slip.study)
            moved = abs(Inventory(parsed).solution.total / total - 1)
        except StudyError:
            continue  # It is refused outright.
        if moved > MATTERS:
            yield slip, any(f.code in ABOUT_THE_DATA and (f.code, f.subject) not in standing for f in screen(parsed))


def print_rates():
    made, caught = Counter(), Counter()
    for name, study in sound_studies().items():
        for slip, is_caught in outcomes(study):
            for key in (slip.kind, "all"):
                made[key] += 1
                caught[key] += is_caught
            if not is_caught:
                print(f"passes: {name}, {slip.where}: {slip.kind}")
    for kind in sorted(made):
        print(f"{kind}: {caught[kind]} of {made[kind]}, {caught[kind] / made[kind]:.1%}")


if __name__ == "__main__":
    print_rates()
