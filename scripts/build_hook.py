"""Compiles the translations, and puts the top-level data folders inside the wheel."""

from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for source in Path(self.root, "cfpweb", "locale").rglob("*.po"):
            with source.open("rb") as po, source.with_suffix(".mo").open("wb") as mo:
                write_mo(mo, read_po(po))
        if version != "editable":  # A checkout reads these folders where they are.
            for folder in ("templates", "static", "fixtures"):
                build_data["force_include"][folder] = f"cfpweb/bundled/{folder}"
