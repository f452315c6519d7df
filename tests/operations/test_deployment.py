"""What docs/deployment.md and the Docker files promise, as far as it can be tried without Docker."""

import json
import re
import subprocess
import sys
from pathlib import Path

import requests
import yaml
from django.db import OperationalError
from django.test import Client

from cfpweb import paths
from tests.operations.marks import not_again_on_postgres
from tests.processes import cfpweb, environment
from tests.stack import free_port, kill, until

ROOT = paths.PACKAGE.parent
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


@not_again_on_postgres
def test_the_deployment_check_is_clean_with_https(tmp_path):
    check = ["manage", "check", "--deploy", "--fail-level", "WARNING"]
    assert "no issues (0 silenced)" in cfpweb(tmp_path, *check, CFPWEB_HTTPS="1").stdout
    assert cfpweb(tmp_path, *check).returncode == 1
    assert list(tmp_path.iterdir()) == []


@not_again_on_postgres
def test_behind_a_proxy_the_link_is_public_cookies_are_secure_and_the_log_has_no_token(install):
    proxy = {"CFPWEB_HTTPS": "1", "CFPWEB_PUBLIC_URL": "https://public.example:8443"}
    stack = install(migrated=True, CFPWEB_LOG_LEVEL="debug", CFPWEB_ALLOWED_HOSTS="cfp.example", **proxy).start()
    path, token = re.search(r"https://public.example:8443(/setup/\?token=(\w+))", stack.greeting).groups()
    headers = {"Host": "cfp.example", "X-Forwarded-For": "192.0.2.1"}
    answer = requests.get(stack.url + path, headers=headers, allow_redirects=False, timeout=60)
    assert (answer.status_code, "Secure" in answer.headers["Set-Cookie"]) == (200, True)
    assert "max-age=31536000" in answer.headers["Strict-Transport-Security"]
    assert requests.get(stack.url + path, headers={"Host": "other.example"}, timeout=60).status_code == 400
    assert re.search(r"GET /setup/ 200 \d+ ms", stack.log)
    assert stack.log.count(token) == 1  # The greeting.
    assert "add 127.0.0.1 to CFPWEB_PROXY" in stack.log


def test_pages_allow_only_their_own_scripts_and_styles(consultant):
    policy = consultant.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_health_needs_no_login_and_names_what_is_down(db, monkeypatch):
    def refuse(*_):
        raise OperationalError

    assert Client().get("/health/").json() == {"status": "ok", "database": "ok", "jobs": "ok"}
    with monkeypatch.context() as patch:
        patch.setattr("django.db.backends.utils.CursorWrapper.execute", refuse)
        answer = Client().get("/health/")
    assert (answer.status_code, answer.json()) == (503, {"status": "down", "database": "down"})


def test_every_service_has_a_health_check_and_no_secret_has_a_default():
    assert {name for name, each in SERVICES.items() if each["healthcheck"]} == {"web", "worker", "postgres", "redis"}
    volumes = ["data:/data", "backups:/backups", "${CFPWEB_RULES_DIR:-rules}:/rules"]
    assert SERVICES["web"]["volumes"] == SERVICES["worker"]["volumes"] == volumes
    assert set(re.findall(r"\$\{POSTGRES_PASSWORD(..)", json.dumps(SERVICES))) == {":?"}
    assert re.search(r"^USER cfpweb$", DOCKERFILE, re.MULTILINE)


def test_compose_passes_every_documented_setting_and_trusts_its_gateway():
    settings = (ROOT / "docs" / "deployment.md").read_text("utf-8").split("## Settings")[1].split("\n## ")[0]
    passed = SERVICES["web"]["environment"]
    assert set(re.findall(r"CFPWEB_\w+", settings)) - set(passed) == {"CFPWEB_DATA_DIR"}  # The image sets that.
    assert passed["CFPWEB_PROXY"].split(",")[0] == COMPOSE["networks"]["default"]["ipam"]["config"][0]["gateway"]


def test_the_images_user_owns_its_working_directory():
    owned = re.search(r"install -d -o cfpweb (.*)", DOCKERFILE)[1].split()
    assert re.search(r"^WORKDIR (.*)", DOCKERFILE, re.MULTILINE)[1] in owned


def test_the_commands_that_compose_names(install):
    stack, port = install(postgres=True), str(free_port())
    stack.variables = dict.fromkeys(SERVICES["web"]["environment"], "") | stack.variables

    def local(command):
        words = [word.replace("8000", port) for word in command]
        return [str(Path(sys.executable).with_name(words[0])), *words[1:]]

    def healthy(service):
        check = local(SERVICES[service]["healthcheck"]["test"][1:])
        return not subprocess.run(
            check, env=environment(stack.folder, **stack.variables), capture_output=True
        ).returncode

    redis = stack.spawn(*SERVICES["redis"]["command"], "--bind", "127.0.0.1", "--port", str(stack.redis_port))
    stack.printed(redis, "Ready to accept")
    assert not healthy("web")
    serve = json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1])
    # Two start together, on an empty database.
    webs = [stack.spawn(*local(serve), "--host", "127.0.0.1", "--port", each) for each in (port, "0")]
    for web in webs:
        stack.printed(web, "Create the first administrator")
    assert (healthy("web"), healthy("worker")) == (True, False)
    stack.spawn(*local(SERVICES["worker"]["command"]))
    until(lambda: healthy("worker"))
    doctor = stack.run("doctor")
    assert (doctor.returncode, "Redis answers" in doctor.stdout, "A worker answers" in doctor.stdout) == (0, True, True)
    kill(redis)
    assert (healthy("web"), healthy("worker")) == (False, False)
