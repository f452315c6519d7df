"""What the environment's variables come to, and what is said of bad ones."""

import runpy
import shutil
import smtplib
import socketserver
import ssl
import subprocess
import sys
import threading
from contextlib import suppress

import pytest
from django.core.mail import send_mail
from django.test import Client
from kombu import Connection

from cfpweb.environment import SettingError, ignored_settings, read_environment
from tests.operations.marks import not_again_on_postgres
from tests.processes import cfpweb


@pytest.fixture
def settings_under(monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, str(value))
        return runpy.run_module("cfpweb.settings", run_name="settings")

    monkeypatch.delitem(sys.modules, "cfpweb.settings")  # Or runpy warns.
    return read


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CFPWEB_SMTP_PORT", "abc"),
        ("CFPWEB_SMTP_PORT", "70000"),
        ("CFPWEB_SMTP_SECURITY", "maybe"),
        ("CFPWEB_TIME_ZONE", "Asia/Beijing"),
        ("CFPWEB_TIME_ZONE", "Asia"),
        ("CFPWEB_TIME_ZONE", "../x"),
        ("CFPWEB_PUBLIC_URL", "cfp.example.com"),
        ("CFPWEB_PUBLIC_URL", "https://cfp.example.com:x"),
        ("CFPWEB_PUBLIC_URL", "https://me:hunter2@cfp.example.com"),
        ("CFPWEB_PUBLIC_URL", "https://*.example.com"),
        ("CFPWEB_LOG_LEVEL", "loud"),
        ("CFPWEB_JOB_LIMIT", "nan"),
        ("CFPWEB_JOB_SILENCE", "0"),
        ("DATABASE_URL", "hunter2"),
        ("DATABASE_URL", "mysql://me:hunter2@localhost/cfpweb"),
        ("DATABASE_URL", "postgres://me:hunter2/x@localhost/cfpweb"),
        ("DATABASE_URL", "postgres://me:12/hunter2@localhost/cfpweb"),
        ("DATABASE_URL", "postgres://me:hunter2@localhost"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:hunter2@localhost:port/0"),
    ],
)
def test_a_bad_value_is_named_in_one_line_without_its_password(name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(SettingError, match=rf"^{name}[^\n]*$") as raised:
        read_environment()
    assert "hunter2" not in str(raised.value)


@not_again_on_postgres
@pytest.mark.parametrize(
    "arguments", ["serve --port 0", "demo --port 0", "worker", "audit", "backup a.zip", "restore a.zip", "manage check"]
)
def test_every_command_stops_at_a_bad_value(arguments, tmp_path):
    done = cfpweb(tmp_path, *arguments.split(), CFPWEB_SMTP_PORT="abc")
    assert (done.returncode, done.stderr) == (2, "CFPWEB_SMTP_PORT is 'abc'. Give a number from 1 to 65535.\n")


@pytest.mark.parametrize(
    ("url", "origin"),
    [
        ("https://CFP.example.com:8443/", "https://cfp.example.com:8443"),
        ("https://cfp.example.com:443", "https://cfp.example.com"),
        ("http://例子.example:8000", "http://xn--fsqu00a.example:8000"),
        ("http://[fd00::1]:8000", "http://[fd00::1]:8000"),
    ],
)
def test_a_form_is_taken_from_the_public_address_when_host_has_no_port(url, origin, settings_under, settings):
    read = settings_under(CFPWEB_PUBLIC_URL=url)
    settings.ALLOWED_HOSTS = read["ALLOWED_HOSTS"]
    settings.CSRF_TRUSTED_ORIGINS = read["CSRF_TRUSTED_ORIGINS"]
    host = origin.partition("://")[2].removesuffix(":8443").removesuffix(":8000")
    client = Client(enforce_csrf_checks=True, headers={"host": host, "x-csrftoken": "a" * 32})
    client.cookies["csrftoken"] = "a" * 32
    assert client.post("/language/", headers={"origin": origin}).status_code == 302
    assert client.post("/language/", headers={"origin": f"http://{host}:9"}).status_code == 403


@pytest.mark.parametrize("name", ["张 三", r"C:\Users\a", "a?b", "50%20", "me@firm;x"])
def test_the_broker_is_in_the_data_folder_whatever_its_name(name, settings_under, tmp_path):
    (tmp_path / name).mkdir()
    with Connection(settings_under(CFPWEB_DATA_DIR=tmp_path / name)["CELERY_BROKER_URL"]) as broker:
        broker.SimpleQueue("test").close()
    assert (tmp_path / name / "broker.sqlite3").exists()


@pytest.mark.parametrize(("port", "implicit", "starttls"), [("", True, False), (587, False, True), (25, False, False)])
def test_the_usual_mail_ports_need_no_further_setting(port, implicit, starttls, settings_under):
    read = settings_under(CFPWEB_SMTP_PORT=port)
    assert (read["EMAIL_USE_SSL"], read["EMAIL_USE_TLS"]) == (implicit, starttls)


def test_a_password_cannot_be_sent_in_clear_by_choice(settings_under):
    with pytest.raises(SettingError, match="in clear"):
        settings_under(CFPWEB_SMTP_SECURITY="none", CFPWEB_SMTP_PASSWORD="hunter2")


class MailHandler(socketserver.BaseRequestHandler):
    """Enough of SMTP to note each command, and whether it came under TLS."""

    def secure(self):
        self.request = self.server.tls.wrap_socket(self.request, server_side=True)

    def converse(self):
        if self.server.kind == "tls":
            self.secure()
        self.request.sendall(b"220 test\r\n")
        offer = b"250-STARTTLS\r\n" if self.server.kind == "starttls" else b""
        answers = {b"EHLO": b"250-test\r\n" + offer + b"250 AUTH PLAIN", b"AUTH": b"235", b"STAR": b"220"}
        answers |= {b"DATA": b"354", b"QUIT": b"221"}
        while received := self.request.recv(65536):
            verb = received[:4].upper()
            self.server.heard.append((verb, isinstance(self.request, ssl.SSLSocket)))
            self.request.sendall(answers.get(verb, b"250") + b" ok\r\n")
            if verb == b"STAR":
                self.secure()

    def handle(self):
        with suppress(OSError):
            self.converse()


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    file = tmp_path_factory.mktemp("tls") / "mail.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    options = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", file, "-out", file]
    subprocess.run([*make.split(), *options], check=True, capture_output=True)
    return file


@pytest.mark.parametrize(
    ("server_kind", "security", "password", "trusted", "is_sent"),
    [
        ("plain", "", "", False, True),
        ("plain", "", "hunter2", True, False),
        ("starttls", "", "hunter2", True, True),
        ("starttls", "", "hunter2", False, False),
        ("tls", "tls", "hunter2", True, True),
        ("tls", "tls", "hunter2", False, False),
    ],
)
def test_on_an_odd_port_a_password_goes_only_to_a_verified_server(
    server_kind, security, password, trusted, is_sent, certificate, settings_under, settings, monkeypatch
):
    with socketserver.TCPServer(("127.0.0.1", 0), MailHandler) as server:
        server.kind = server_kind
        server.heard = []
        server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server.tls.load_cert_chain(certificate)
        threading.Thread(target=server.handle_request, daemon=True).start()
        read = settings_under(
            CFPWEB_SMTP_HOST="127.0.0.1",
            CFPWEB_SMTP_PORT=server.server_address[1],
            CFPWEB_SMTP_SECURITY=security,
            CFPWEB_SMTP_USER="me@example.com",
            CFPWEB_SMTP_PASSWORD=password,
        )
        for name, value in read.items():
            if name.startswith("EMAIL_"):
                setattr(settings, name, value)
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        if trusted:
            monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        with suppress(smtplib.SMTPNotSupportedError, ssl.SSLCertVerificationError):
            send_mail("Subject", "Text", "me@example.com", ["you@example.com"])
    verbs = dict(server.heard)
    assert (b"DATA" in verbs) == is_sent
    assert verbs.get(b"AUTH") == (True if is_sent and password else None)


def test_what_the_first_release_ignored_is_pointed_out_and_stops_nothing(settings_under):
    settings = settings_under(CFPWEB_HTTPS="true", CFPWEB_PROXY="nginx,10.0.0.1")
    assert (settings["BEHIND_HTTPS"], list(map(str, settings["TRUSTED_PROXIES"]))) == (False, ["10.0.0.1/32"])
    assert [note.split(",")[0] for note in ignored_settings()] == ["CFPWEB_HTTPS is 'true'", "CFPWEB_PROXY has 'nginx'"]
