"""The wheel, away from the checkout."""

import subprocess
import sys
import zipfile
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from cfpweb import paths
from tests.processes import COMMAND, cfpweb, environment
from tests.reports.reading import pdf_pages
from tests.samples import CASES
from tests.stack import Stack, site

pytestmark = pytest.mark.first_pass_only


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Built by way of the source archive, so that a file missing there is missed here."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, paths.PACKAGE.parent]
    subprocess.run(build, check=True, capture_output=True, cwd=folder)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    variables = {"PYTHONPATH": str(folder / "site")}
    where = [sys.executable, "-c", "from cfpweb import paths; print(paths.FIXTURES)"]
    found = subprocess.check_output(where, cwd=folder, env=environment(folder, **variables), text=True)
    assert found.startswith(str(folder.resolve()))
    return variables


def test_report(installed, tmp_path):
    done = cfpweb(tmp_path, "report", CASES / "pearl-mask.json", "-o", "out.pdf", **installed)
    assert done.returncode == 0, done.stderr
    assert "碳足迹为0.1033" in pdf_pages((tmp_path / "out.pdf").read_bytes())[1]


def test_demo_then_serve_in_one_folder(installed, tmp_path, monkeypatch):
    monkeypatch.setattr(Stack, "web_command", COMMAND)
    with site(tmp_path, "demo", **installed) as demo:
        assert all(f"  {role} " in demo.greeting for role in ("admin", "consultant", "clerk", "verifier"))
        assert demo.url.startswith("http://127.0.0.1:")
        assert "登录" in urlopen(demo.url).read().decode()
        for file in ("web/site.css", "bootstrap/css/bootstrap.min.css", "fonts/NotoSansSC-Regular.otf"):
            assert len(urlopen(f"{demo.url}/static/{file}").read()) > 1000
        with pytest.raises(HTTPError) as missing:
            urlopen(f"{demo.url}/nowhere/")
        assert "找不到页面" in missing.value.read().decode()  # Not the debug page.
        assert "already uses" in cfpweb(tmp_path, "demo", "--port", "0", **installed).stderr
        assert "cannot start" in cfpweb(tmp_path, "serve", "--port", demo.url.split(":")[-1], **installed).stderr
    links = []
    for _ in range(2):
        with site(tmp_path, "serve", **installed) as real:
            assert urlopen(real.url).url == f"{real.url}/setup/"
            links.append(real.greeting.split("token=")[1].split()[0])
    assert links[0] == links[1]  # The secret key is kept.
    assert (tmp_path / "data" / "secret-key").stat().st_mode & 0o077 == 0
