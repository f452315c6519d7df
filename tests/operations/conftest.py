import pytest

from cfpweb import cli


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs a `cfpweb` command in this process, on the tests' own settings. Gives its status and all that it printed."""
    monkeypatch.setattr("django.setup", lambda: None)
    for name in ("DJANGO_SETTINGS_MODULE", "CFPWEB_DEBUG", "PGCONNECT_TIMEOUT"):
        monkeypatch.setenv(name, "5")  # Only so that what the command sets is undone.

    def run(*arguments):
        status = cli.main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run
