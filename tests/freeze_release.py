"""Keeps what this version stores, for later ones to open: `python -m tests.freeze_release`."""

import json
import tempfile
from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from cfpweb import __version__
from cfpweb.engine import calculate, parse_study, write_study
from tests.processes import COMMAND
from tests.samples import everything
from tests.stack import Stack, kill, until


def freeze(target, stack):
    data = stack.folder / "data"
    server = stack.spawn(*COMMAND, "demo", "--port", "0")
    stack.printed(server, "Ctrl+C")
    stack.variables["CFPWEB_DATA_DIR"] = str(data / "demo")
    (data / "cfpweb.sqlite3").symlink_to(data / "demo" / "cfpweb.sqlite3")
    until(lambda: not stack.sql("SELECT 1 FROM jobs_job WHERE state != 'done'"))
    kill(server)
    stack.sql("VACUUM")
    downloads = {}
    for name in ("pdf", "study_file", "rule_file", "result"):
        for study, content in stack.sql(f"SELECT study_id, {name} FROM issuing_issuedreport"):
            downloads[f"/studies/{study}/issue/files/{name}/"] = sha256(content).hexdigest()
    for study, key, digest in stack.sql("SELECT study_id, id, sha256 FROM review_evidence"):
        downloads[f"/studies/{study}/evidence/{key}/"] = digest
    totals = stack.sql("SELECT id, total FROM studies_study WHERE total IS NOT NULL")
    study = parse_study(everything())
    expected = {
        "password": (data / "demo" / "demo-password").read_text(),
        "downloads": downloads,
        "totals": {f"/studies/{key}/": total for key, total in totals},
        "study_total": calculate(study).total,
    }
    target.mkdir(parents=True)
    (target / "study.json").write_bytes(write_study(study))
    (target / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    with ZipFile(target / "data.zip", "w", ZIP_DEFLATED) as archive:
        for file in [data / "demo" / "cfpweb.sqlite3", *(data / "demo" / "evidence").iterdir()]:
            archive.write(file, file.relative_to(data / "demo"))
    stack.run("backup", target / "backup.zip").check_returncode()


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Stack(Path(folder), False, CFPWEB_PUBLIC_URL="https://cfp.example") as demo,
    ):
        freeze(Path(__file__).resolve().parent / "releases" / __version__, demo)
