"""An installation of real processes: web servers, and with PostgreSQL also Redis and Celery workers."""

import os
import re
import secrets
import shutil
import socket
import sqlite3
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import urljoin, urlsplit

import psutil
import psycopg
import redis
import requests
from lxml import html

from tests.processes import COMMAND, QUICK_SERVER, cfpweb, environment

POSTGRES = os.environ.get("CFPWEB_TEST_DATABASE_URL", "")
SECOND_PASS = os.environ.get("CFPWEB_TEST_SECOND_PASS") == "1"  # On PostgreSQL, after a whole pass on SQLite.
PASSWORD = "plum-river-42"


def until(condition, what="", seconds=120):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what or condition}"
        time.sleep(0.02)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def family(process):
    with suppress(psutil.NoSuchProcess):
        return [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
    return []


def kill(process):
    """With all that it started, and with no chance to tidy up."""
    for each in family(process) if process.poll() is None else []:
        with suppress(psutil.NoSuchProcess):
            each.kill()
    process.wait()


@contextmanager
def new_database(template):
    name = f"cfpweb_{secrets.token_hex(6)}"
    with psycopg.connect(POSTGRES, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield urlsplit(POSTGRES)._replace(path=f"/{name}").geturl().replace(":/cfpweb_", ":///cfpweb_")
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Stack(ExitStack):
    web_command = QUICK_SERVER

    def __init__(self, folder, postgres, template=None, **variables):
        """It starts empty, or with a copy of the database of `template`, an idle stack of the same kind."""
        super().__init__()
        folder.mkdir(exist_ok=True)
        self.folder, self.postgres, self.variables, self.logs = folder, postgres, variables, []
        if postgres:
            self.redis_port = free_port()
            source = urlsplit(template.variables["DATABASE_URL"]).path[1:] if template else "template1"
            self.variables["DATABASE_URL"] = self.enter_context(new_database(source))
            self.variables["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"
        elif template:
            shutil.copytree(template.folder / "data", folder / "data")

    def spawn(self, *command):
        self.logs.append(log := self.folder / f"{len(self.logs)}.log")
        with log.open("w") as output:
            env = environment(self.folder, **self.variables)
            process = subprocess.Popen(command, cwd=self.folder, env=env, stdout=output, stderr=output)
        process.log = log
        self.callback(kill, process)
        return process

    def printed(self, process, words):
        def found():
            assert process.poll() is None, process.log.read_text()
            return words in process.log.read_text()

        until(found, words)
        return process.log.read_text()

    def start_redis(self):
        self.redis = self.spawn("redis-server", "--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", "")
        self.printed(self.redis, "Ready to accept")

    def start_web(self, command="serve"):
        self.web = self.spawn(*self.web_command, command, "--port", "0")
        self.greeting = self.printed(self.web, "Ctrl+C")
        self.url = re.search(r"http://[^/]+", self.greeting)[0]
        return self.url

    def start_worker(self):
        self.worker = self.spawn(*COMMAND, "worker", "--concurrency", "1")
        self.printed(self.worker, "The worker is ready")

    def start(self):
        if self.postgres:
            self.start_redis()
        self.start_web()
        if self.postgres:
            self.start_worker()
        return self

    def assert_clean_log(self):
        assert "Traceback" not in self.log, self.log

    def run(self, *arguments):
        return cfpweb(self.folder, *arguments, **self.variables)

    def sql(self, statement, subfolder=""):
        file = self.folder / "data" / subfolder / "cfpweb.sqlite3"
        opened = psycopg.connect(self.variables["DATABASE_URL"]) if self.postgres else sqlite3.connect(file, timeout=30)
        with closing(opened), opened:
            cursor = opened.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def wait_for_jobs(self):
        until(lambda: not self.sql("SELECT 1 FROM jobs_job WHERE state IN ('queued', 'running')"), "the jobs to end")

    def empty_like(self, template):
        """On SQLite, under the running server. Ids go on rising, since the server keeps things by them."""
        self.wait_for_jobs()
        with (
            closing(sqlite3.connect(template.folder / "data" / "cfpweb.sqlite3")) as empty,
            closing(sqlite3.connect(self.folder / "data" / "cfpweb.sqlite3", timeout=30)) as used,
        ):
            last_ids = used.execute("SELECT name, seq FROM sqlite_sequence").fetchall()
            empty.backup(used)
            used.execute("DELETE FROM sqlite_sequence")
            used.executemany("INSERT INTO sqlite_sequence VALUES (?, ?)", last_ids)
            used.commit()

    def queued(self):
        with redis.Redis("127.0.0.1", self.redis_port) as client:
            return client.lrange("celery", 0, -1)

    def job_process(self):
        """The one that runs jobs: the server's child, or the Celery worker's."""
        return until(lambda: family(self.worker if self.postgres else self.web)[1:])[0]

    @property
    def log(self):
        return "".join(file.read_text() for file in self.logs)

    def administrator(self, url=None):
        browser = Browser(url or self.url)
        if self.sql("SELECT 1 FROM accounts_user"):
            browser.submit("/login/", username="admin", password=PASSWORD)
        else:
            link = re.search(r"/setup/\S+", self.greeting)[0]
            browser.submit(link, firm_name="Firm", username="admin", password1=PASSWORD, password2=PASSWORD)
        return browser


@contextmanager
def site(folder, command, **variables):
    """A running site, whose log must stay clean. The demo is always on SQLite."""
    with Stack(folder, postgres=bool(POSTGRES) and command == "serve", **variables) as stack:
        stack.start() if command == "serve" else stack.start_web(command)
        yield stack
        stack.assert_clean_log()


class Browser:
    """Speaks HTTP, and takes any error status for a failure."""

    def __init__(self, url, cookies=None):
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False
        self.session.headers["Accept-Language"] = "en"
        self.session.cookies.update(cookies or {})

    def twin(self, url=None):
        return Browser(url or self.url, self.session.cookies)

    def _send(self, method, path, **more):
        response = self.session.request(method, urljoin(self.url, path), timeout=120, **more)
        response.raise_for_status()
        return response

    def get(self, path):
        return self._send("GET", path)

    def post(self, path, files=None, **data):
        headers = {"X-CSRFToken": self.session.cookies["csrftoken"]}
        return self._send("POST", path, data=data, files=files, headers=headers)

    def form(self, path):
        """The values of the page's own form."""
        page = html.fromstring(self.get(path).text)
        return dict(page.xpath("//main//form[@method='post'] | //form[@hx-post]")[0].form_values())

    def submit(self, path, **typed):
        return self.post(path, **self.form(path) | typed)

    def import_study(self, raw):
        return urlsplit(self.post("/studies/import/", files={"file": ("study.json", raw)}).url).path
