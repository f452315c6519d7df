"""Bodies that are too large or find no room, sent to a real Waitress in this process."""

import errno
import socket
import threading
from http.client import HTTPConnection
from unittest.mock import Mock

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from django.test import Client
from waitress import wasyncore

from cfpweb.operations.web_server import MOST_DISCARDED_BYTES, create_web_server
from tests.visitor import text

MB = 2**20
TOKEN = {"Cookie": f"csrftoken={'a' * 32}", "X-CSRFToken": "a" * 32}


@pytest.fixture
def send():
    """To a page that needs no database, all on one connection."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    server = create_web_server(WSGIHandler(), socket.create_server(("127.0.0.1", 0)))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    client = HTTPConnection("127.0.0.1", int(server.effective_port), timeout=120)

    def post(body, **headers):
        client.request("POST", "/language/", body, TOKEN | {name.replace("_", "-"): v for name, v in headers.items()})
        answer = client.getresponse()
        return answer.status, answer.read().decode()

    yield post
    client.close()
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
    thread.join()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_too_much_gets_a_page_in_the_visitors_language_and_is_never_stored(send, monkeypatch):
    spool = Mock(side_effect=AssertionError)
    monkeypatch.setattr("waitress.buffers.TempfileBasedBuffer", spool)
    status, page = send(bytes(4 * 17 * MB), Accept_Language="zh-CN")
    assert (status, "一次最多可上传 64 MB" in page, spool.called) == (413, True, False)
    assert send(b"small")[0] == 302


def test_a_body_of_unstated_length_is_bounded_too(send, settings):
    settings.MAX_REQUEST_BYTES = 2 * MB
    assert send(iter([bytes(MB)] * 2))[0] == 302
    status, page = send(iter([bytes(MB)] * 3), Accept_Language="en")
    assert (status, "At most 2 MB" in page) == (413, True)


def test_an_endless_body_is_not_waited_for(send):
    status, page = send(None, Content_Length=str(MOST_DISCARDED_BYTES), Accept_Language="en")
    assert (status, "At most 64 MB" in page) == (413, True)


def test_a_body_that_waitress_cannot_spool(send, monkeypatch):
    monkeypatch.setattr("waitress.buffers.TempfileBasedBuffer", Mock(side_effect=OSError(errno.ENOSPC, "No space")))
    status, page = send(bytes(MB), Accept_Language="en")
    assert (status, "The disk is full" in page) == (507, True)


def test_the_limit_holds_under_another_server():
    page = Client().post("/language/", CONTENT_LENGTH=str(65 * MB), headers={"accept-language": "en"})
    assert (page.status_code, "At most 64 MB" in text(page)) == (413, True)
