"""The keys and values of a change in the words of the forms."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.db.models.fields.json import KT

from cfpweb.engine import vocabulary as words
from cfpweb.engine.descriptions import FIELDS
from cfpweb.engine.factor import Origins
from cfpweb.engine.numbers import plain
from cfpweb.engine.sources import source_text
from cfpweb.engine.text import Text, say
from cfpweb.language import join, local
from cfpweb.studies.models import AWAITS_CHOICE, Study
from cfpweb.web.dotted import is_blank

_LABELS = {
    "name": say("Name"), "name_en": say("English name"), "amount": say("Amount"), "unit": say("Unit"),
    "kind": say("Kind"), "role": say("Kind"), "medium": say("Kind"), "treatment": say("Kind"),
    "usage": say("Use"), "power_kw": say("Rated power (kW)"), "hours_per_year": say("Hours a year"),
    "years": say("Service life (years)"), "conversion": say("Conversion"), "factor": say("Emission factor"),
    "from": say("Supplied by"), "process": say("Unit process"), "transport": say("Transport legs"),
    "route": say("Transport"), "mode": say("Transport mode"), "distance_km": say("Distance (km)"),
    "mix": say("Supplier or route"), "share": say("Share"), "gas": say("Greenhouse gas"),
    "origin": say("Carbon origin"), "recycling": say("Recycling credit"), "rate": say("Recycling rate"),
    "carbon_fraction": say("Carbon fraction"), "retained": say("Part retained"), "stage": say("Stage"),
    "excluded": say("Reason for excluding it"), "toxic": say("Toxic or hazardous"), "quality": say("Data quality"),
    "unrated": say("Data quality not stated"), "source": say("Data source"), "type": say("Data type"),
    "year": say("Data year"),
    "category": say("Category"), "group": say("Group"), "place": say("Place of origin"), "note": say("Note"),
    "filled": say("Stands in for missing data"), "spread": say("Spread"), "per": say("For one"),
    "previous": say("Energy in the previous period"), "table": say("Table"), "description": say("Description"),
    "totals": say("Totals for the period"), "output": say("Output"), "use": say("Demand"), "demand": say("Demand"),
    "allocation": say("Allocation"), "by": say("Basis"), "products": say("Products"), "grounds": say("Grounds"),
    "prepared_by": say("Prepared by"), "prepared_on": say("Prepared on"), "period": say("Period"),
    "start": say("Period from"), "end": say("Period to"), "default_quality": say("Default"),
    "done": say("Nothing more to enter in this table"), "co2e": say("Given as CO₂e"), "gases": say("By gas"),
    "fuel": say("Fuel"), "ncv_gj": say("Calorific value (GJ)"), "carbon_t_per_gj": say("Carbon content (t C/GJ)"),
    "oxidation": say("Oxidation rate"), "scope": say("What it covers"), "aircraft": say("Air freight"),
    "citation": say("Source"), "gwp_basis": say("IPCC report behind its CO₂e"),
    "functional_unit": say("Functional unit"), "new_product": say("Production began less than a year ago"),
    "assessment_year": say("Assessment year"), "boundary": say("System boundary"), "text": say("Text"),
    "label": say("Label"), "owner": say("Consultant in charge"), "due": say("Due date"), "verifiers": say("Verifier"),
    "question": say("Question"), "answer": say("Answer"), "consent": say("Consent"),
    "material": say("Made of"), "specification": say("Specification"), "assembly": say("Part of"),
    "months": say("Monthly figures"), "content": say("Effective content"), "rest": say("The rest of the mix"),
    "product": say("Product drawn"), "pollutant": say("Pollutant, no greenhouse gas"),
    "supply": say("Electricity supply"), "instrument": say("Evidence of the supply"),
    "grid_factor": say("Grid factor, for the grid-mix result"), "origins": say("Parts of the CO₂e"),
    "biogenic": say("Its CO₂ is biogenic"), "outcome": say("Outcome"),
    AWAITS_CHOICE: say("This product is still to be chosen"),
    **{key: words.STATEMENTS[key] for key in Origins.model_fields},
} | words.BASES  # fmt: skip
_MASS_LABELS = _LABELS | {"conversion": say("Product mass")}
# A line's own `source`. Within a quality, that key is the data source.
_SOURCE_LABELS = {
    "source": say("Imported from"), "file": say("File"), "sheet": say("Worksheet"), "cells": say("Cells"),
    "working": say("Working"),
}  # fmt: skip
_LABELS_UNDER = {"source": _SOURCE_LABELS, "functional_unit": _MASS_LABELS}  # By a path's first key.
_FACTOR_KEYS = ("factor", "grid_factor")
_FINER_KINDS = ("role", "medium", "treatment")
_UNSHOWN = {"basis", "code", "subject", "library", "state", "file", "sha256"}
_DETAILS = {flow.partition(":")[2]: text for flow, text in words.FLOWS.items()}
_VALUES: dict[str, dict[str, Text]] = {
    **dict.fromkeys(_FINER_KINDS, _DETAILS),
    "kind": {
        "material": say("Material"), "energy": say("Energy"), "transport": say("Transport"), "waste": say("Waste"),
        "emission": say("Emission"), "removal": say("Removal from air"), "benefit": say("Benefits"),
    },
    "use": {
        "unit": say("It is the product: one functional unit of it"),
        "linked": say("Only what other processes' rows draw"),
        "stated": say("The amount given here"),
    },
    "source": words.FACTOR_SOURCES | words.LINE_SOURCES, "type": words.FACTOR_TYPES | words.LINE_TYPES,
    "mode": words.MODES, "origin": words.ORIGINS, "scope": words.SCOPES, "by": words.BASES,
    "rest": words.RESTS, "supply": words.SUPPLIES, "outcome": words.OUTCOMES,
}  # fmt: skip


def _flatten(part: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(part, dict):
        for key, value in part.items():
            if key not in _UNSHOWN or (*path, key) == ("source", "file"):
                yield from _flatten(value, (*path, key))
    elif isinstance(part, list) and any(isinstance(item, dict) for item in part):
        for number, item in enumerate(part, 1):
            yield from _flatten(item, (*path, str(number)))
    elif not is_blank(part):
        yield path, part


class Wording:
    def __init__(self, study: Study) -> None:
        self.study = study
        rule = study.product_rule
        stages = {key: stage.name for key, stage in rule.stages.items()}
        deleted_processes = study.events.filter(kind="process", after__isnull=True).order_by("pk")
        processes = dict(deleted_processes.values_list("key", "name"))
        processes.update(study.processes.values_list("key", "name"))
        factors = [
            *study.events.filter(kind="factor", after__isnull=True).values_list("key", "name", KT("before__name_en")),
            *study.factors.values_list("key", KT("data__name"), KT("data__name_en")),
        ]
        factor_names = {key: Text(zh=name, en=english or name) for key, name, english in factors}
        self.values: dict[str, Any] = _VALUES | {
            "stage": stages,
            "boundary": stages,
            "process": processes,
            "from": processes,
            **dict.fromkeys(_FACTOR_KEYS, factor_names),
            "category": words.CATEGORIES | rule.category_names,
        }

    def changes(self, old: Any, new: Any, group: str = "", *, factors: bool = True) -> list[tuple[str, str, str]]:
        """What differs, with its value before and after."""
        before = dict(_flatten(old))
        after = dict(_flatten(new))
        is_added_or_deleted = not before or not after
        has_finer_kind = any((key,) in before or (key,) in after for key in _FINER_KINDS)
        if is_added_or_deleted and has_finer_kind:
            before.pop(("kind",), None)  # The finer one says it too.
            after.pop(("kind",), None)
        changes = []
        for path in after | before:
            old_value = before.get(path)
            new_value = after.get(path)
            if old_value == new_value:
                continue
            if path[-1] in _FACTOR_KEYS and not factors:
                continue
            changes.append((self.label(path, group), self.value(path, old_value), self.value(path, new_value)))
        return changes

    def name(self, key: str, recorded_name: str) -> str:
        """A factor's, in the reader's language unless it has been renamed since."""
        present_name = self.values["factor"].get(key)
        if present_name and present_name.zh == recorded_name:
            return local(present_name)
        return recorded_name

    @cached_property
    def _line_names(self) -> dict[str, str]:
        return dict(self.study.lines.values_list("key", "name"))

    def subject(self, key: str) -> str:
        """What a finding is about. Parts of different kinds may share an id, and then each is named."""
        kinds = (self.values["process"], self._line_names, self.values["factor"], self.values["stage"])
        names = [local(names_by_key[key]) for names_by_key in kinds if key in names_by_key]
        return " / ".join(dict.fromkeys(names)) or key

    def label(self, path: tuple[str, ...], group: str = "") -> str:
        description_field = FIELDS.get(f"{group}.{path[0]}")
        if description_field:
            return local(description_field.label)
        labels = _LABELS_UNDER.get(path[0], _LABELS)
        parts = [local(labels.get(key, key)) for key in path]
        return " · ".join(dict.fromkeys(parts))  # Without repeats.

    def value(self, path: tuple[str, ...], value: Any) -> str:
        if isinstance(value, list):
            return join(self.value(path, item) for item in value)
        if value is None:
            return "—"
        if value is True:
            return "✓"
        if path[-1] == "citation":
            return local(source_text(value))
        if path == ("content",):
            return f"{plain(value * 100, 12)}%"
        if isinstance(value, str):
            names = self.values.get(path[-1], {})
            return local(names.get(value, value))
        if "year" in path[-1] and isinstance(value, int):
            return str(value)
        return plain(value)
