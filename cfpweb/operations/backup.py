"""One zip archive with the database's rows, the evidence and the installation's own product rules."""

import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Literal
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from pydantic import BaseModel, ValidationError

from cfpweb import __version__
from cfpweb.datadir import write_whole
from cfpweb.engine.rules import configured_folder, files_in, shipped_files
from cfpweb.evidence.models import evidence_folder
from cfpweb.operations import rows
from cfpweb.operations.startup import RefusalError, has_firm, migrate
from cfpweb.rulebook.folder import recover_missing, store_file
from cfpweb.studies.rule_files import RuleFile

_MANIFEST = "manifest.json"
_NAME = re.compile(r"tables/\w+\.jsonl|evidence/[0-9a-f]{64}|rules/[^/\\:]+\.yaml")


class Manifest(BaseModel):
    format: Literal["cfpweb-backup/1"]
    version: str
    made_at: str
    migrations: list[rows.Migration]
    counts: dict[str, int] = {}
    files: dict[str, str] = {}  # Each with its SHA-256.
    missing: list[str] = []

    @property
    def contents(self) -> str:
        studies = self.counts.get("studies_study", 0)
        reports = self.counts.get("issuing_issuedreport", 0)
        evidence = len([name for name in self.files if name.startswith("evidence/")])
        return f"studies: {studies}, issued reports: {reports}, evidence files: {evidence}"


def rules_folder() -> Path:
    return configured_folder() or settings.DATA_DIR / "rules"


def _rule_contents(models: dict[str, type[Model]], manifest: Manifest) -> Iterator[tuple[str, Iterable[bytes]]]:
    """The folder's files. They are in the database too, unless no server has started since they were put there."""
    stored_keys = set()
    if "studies_rulefile" in models:
        stored_keys = set(models["studies_rulefile"]._base_manager.values_list("key", flat=True))
    files = {key: file for key, file in files_in(rules_folder()).items() if file.is_file()}
    for key, file in files.items():
        if configured_folder() or key not in stored_keys:  # Else an earlier restore left it, and it may be stale.
            yield f"rules/{file.name}", [file.read_bytes()]
    used_keys = set(models["studies_study"]._base_manager.values_list("rule", flat=True))
    for key in sorted(used_keys - stored_keys - set(files) - set(shipped_files())):
        manifest.missing.append(f"rules/{key}.yaml")


def _contents(manifest: Manifest) -> Iterator[tuple[str, Iterable[bytes]]]:
    models = rows.models_at(manifest.migrations)
    for table, model in models.items():
        manifest.counts[table] = model._base_manager.count()
        yield f"tables/{table}.jsonl", rows.dump(model)
    for key in sorted(set(models["review_evidence"]._base_manager.values_list("sha256", flat=True))):
        file = evidence_folder() / key
        data = file.read_bytes() if file.exists() else b""
        if sha256(data).hexdigest() == key:
            yield f"evidence/{key}", [data]
        else:
            manifest.missing.append(f"evidence/{key}")
    yield from _rule_contents(models, manifest)


def back_up(target: Path) -> Manifest:
    """It does not migrate, so that it can be run before an upgrade's first start."""
    if target.exists():
        raise RefusalError(f"{target} exists. Choose another name.")
    if not target.parent.is_dir():
        raise RefusalError(f"There is no folder {target.parent}.")
    if not settings.DATA_DIR.is_dir() or not has_firm():
        raise RefusalError(
            f"There is nothing to back up. Check DATABASE_URL and CFPWEB_DATA_DIR ({settings.DATA_DIR})."
        )
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, "backup.zip")
        draft.touch(0o600)
        with rows.one_moment(), ZipFile(draft, "w", ZIP_DEFLATED) as archive:
            manifest = Manifest(
                format="cfpweb-backup/1",
                version=__version__,
                made_at=timezone.now().isoformat(),
                migrations=rows.applied(),
            )
            for name, pieces in _contents(manifest):
                digest = sha256()
                with archive.open(name, "w", force_zip64=True) as member:
                    for piece in pieces:
                        digest.update(piece)
                        member.write(piece)
                manifest.files[name] = digest.hexdigest()
            archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
        draft.replace(target)
    return manifest


def _verified(source: Path) -> Manifest:
    try:
        with ZipFile(source) as archive:
            manifest = Manifest.model_validate_json(archive.read(_MANIFEST))
            tables = {f"tables/{table}.jsonl" for table in rows.models_at(manifest.migrations)}
            for name in tables | manifest.files.keys():
                with archive.open(name) as member:
                    digest = file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
                if not _NAME.fullmatch(name) or digest != manifest.files[name]:
                    raise BadZipFile(name)
    except (BadZipFile, KeyError, ValidationError, zlib.error, EOFError) as error:
        raise RefusalError(f"{source} is damaged, or is no backup that this cfpweb can read.") from error
    return manifest


def _restore_files(archive: ZipFile, manifest: Manifest) -> None:
    folders = {"evidence": evidence_folder(), "rules": rules_folder()}
    for name in manifest.files:
        kind, _slash, base = name.partition("/")
        if kind in folders:
            file = folders[kind] / base
            data = archive.read(name)
            if kind == "rules" and file.exists():
                if file.read_bytes() != data:
                    raise RefusalError(f"{file} differs from the backup's. Move it away first.")
                continue
            write_whole(file, data)


def _store_rules(manifest: Manifest) -> list[str]:
    """An earlier release kept them only as files. Gives what is wrong with them."""
    problems = []
    for name in manifest.files:
        file = rules_folder() / Path(name).name
        if name.startswith("rules/") and not RuleFile.objects.filter(firm=None, key=file.stem).exists():
            problems += store_file(file)
    recover_missing()
    return problems


def restore(source: Path) -> tuple[Manifest, list[str]]:
    """All the rows or none. An earlier release's are loaded under its schema, and then migrated.

    Gives also a sentence for each value that had to be changed, and for each faulty rule file.
    """
    manifest = _verified(source)
    if has_firm():
        raise RefusalError("This installation has data. Restore into a new data folder and an empty database.")
    changes = []
    with ZipFile(source) as archive:
        _restore_files(archive, manifest)
        rows.start_over(manifest.migrations)
        with transaction.atomic():
            for table, model in rows.models_at(manifest.migrations).items():
                with archive.open(f"tables/{table}.jsonl") as lines:
                    changes += rows.load(model, lines)
    migrate()
    return manifest, changes + _store_rules(manifest)
