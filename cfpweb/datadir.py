"""The folder that holds an installation's database, evidence and secrets."""

import os
import secrets
import shutil
import tempfile
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

# Below this, a login may still fit, but SQLite's next checkpoint or an ordinary upload does not.
LEAST_FREE_BYTES = 4 * 2**20


def data_dir() -> Path:
    """It may not exist: a command that only reads must not create a mistyped one."""
    return Path(os.environ.get("CFPWEB_DATA_DIR") or user_data_path("cfpweb")).expanduser().resolve()


def create_data_dir() -> Path:
    folder = data_dir()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def write_whole(file: Path, data: bytes) -> None:
    """Writes all of it or nothing, readable only by its owner. Makes its folder if need be."""
    file.parent.mkdir(parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=file.parent, prefix=".draft-")
    try:
        with os.fdopen(descriptor, "wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(descriptor)  # Some file systems say only now that they are full.
        Path(draft).replace(file)  # Once it is closed: Windows renames no open file.
    except BaseException:
        Path(draft).unlink(missing_ok=True)
        raise


def _secret_in(file: Path) -> str:
    return file.read_text("utf-8").strip() if file.exists() else ""


def kept_secret(name: str, length: int = 48) -> str:
    """Made on first use, and again if a full disk or a crash has left its file empty."""
    file = data_dir() / name
    if not _secret_in(file):
        # So that two processes starting at once agree on it. A hard link would do, but exFAT has none.
        with FileLock(create_data_dir() / "secret.lock"):
            if not _secret_in(file):
                write_whole(file, secrets.token_urlsafe(length).encode())
    return _secret_in(file)


def probe_writing(folder: Path) -> None:
    """Raises OSError unless a file can be written there. Free space alone shows neither a quota nor a permission."""
    with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
        probe.write(bytes(4096))


def is_full(folder: Path) -> bool:
    return shutil.disk_usage(folder).free < LEAST_FREE_BYTES
