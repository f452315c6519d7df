"""The folder that holds an installation's database and secrets."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def data_dir() -> Path:
    folder = Path(os.environ.get("CFPWEB_DATA_DIR") or user_data_path("cfpweb")).expanduser().resolve()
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


def kept_secret(name: str, length: int = 48) -> str:
    """Made on first use, and readable only by its owner."""
    file = data_dir() / name
    if not file.exists():
        # Linked into place whole, so that two processes starting at once agree on it.
        with tempfile.TemporaryDirectory(dir=file.parent) as folder, suppress(FileExistsError):
            draft = Path(folder, name)
            draft.touch(0o600)
            draft.write_text(secrets.token_urlsafe(length))
            os.link(draft, file)
    return file.read_text().strip()
