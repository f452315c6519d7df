"""What Windows and exFAT lack, as far as that can be tried elsewhere."""

import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

from cfpweb.datadir import kept_secret
from cfpweb.jobs import embedded, worker


def test_the_secret_needs_no_hard_link_and_all_agree_on_it(tmp_path, monkeypatch):
    monkeypatch.setenv("CFPWEB_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setattr("os.link", Mock(side_effect=OSError(errno.EPERM, "Operation not permitted")))
    with ThreadPoolExecutor(8) as pool:
        (secret,) = set(pool.map(kept_secret, ["key"] * 8))
    assert len(secret) == 64


def test_a_worker_does_not_fork_where_it_cannot(monkeypatch):
    assert worker.pool_arguments(3) == ["--concurrency=3"]
    monkeypatch.delattr("os.fork")
    assert worker.pool_arguments(3) == ["--pool=threads", "--concurrency=1"]


def test_the_embedded_worker_reads_no_input_and_still_ends_with_its_server(monkeypatch):
    with monkeypatch.context() as patch:
        popen = Mock()
        patch.setattr(subprocess, "Popen", popen)
        embedded._start_child()
    options = popen.call_args.kwargs
    assert options["stdin"] == subprocess.DEVNULL
    watch = "from cfpweb.jobs.embedded import _end_with_the_server; _end_with_the_server()"
    with subprocess.Popen([sys.executable, "-c", watch], **options) as child:
        assert (child.stdout.read(2), child.poll()) == (b"..", None)
        child.stdout.close()
        assert child.wait(120) == 0


def test_an_emptied_secret_is_made_anew(tmp_path, monkeypatch):
    monkeypatch.setenv("CFPWEB_DATA_DIR", str(tmp_path))
    (tmp_path / "key").touch()
    assert kept_secret("key") == (tmp_path / "key").read_text() != ""
