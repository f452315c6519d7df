"""Waitress, made to leave it to the site's own pages to say that a body is too large or found no room.

Left alone, it answers the first in English while the browser is still sending, and hangs up on the second.
"""

import select
import socket
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from django.conf import settings
from waitress import create_server
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from waitress.utilities import RequestEntityTooLarge

from cfpweb.interpreter import with_room_for_calls
from cfpweb.web.middleware import BODY_DROPPED

# A browser shows no answer until it has sent everything. So this much of a refused body is read and thrown away.
MOST_DISCARDED_BYTES = 2**30


class _Body(OverflowableBuffer):
    dropped_for: HTTPStatus | None = None

    def drop(self, reason: HTTPStatus) -> None:
        self.dropped_for = reason
        with suppress(OSError):  # Closing tries once more to write.
            self.close()
        self.buf = None
        self.strbuf = b""

    def append(self, data: bytes) -> None:
        if self.dropped_for:
            return
        if len(self) + len(data) > settings.MAX_REQUEST_BYTES:
            self.drop(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
            return
        try:
            super().append(data)
        except OSError:
            self.drop(HTTPStatus.INSUFFICIENT_STORAGE)


class _Parser(HTTPRequestParser):
    error: object

    def __init__(self, adjustments: Any) -> None:
        super().__init__(adjustments)
        self.body = _Body(adjustments.inbuf_overflow)

    def parse_header(self, header: bytes) -> None:
        super().parse_header(header)
        if self.body_rcv is not None:
            self.body_rcv.buf = self.body
        if self.content_length > settings.MAX_REQUEST_BYTES:
            self.body.drop(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if isinstance(self.error, RequestEntityTooLarge):  # Too much even to discard: answer, and hang up.
            self.error = None
            self.expect_continue = False
            self.headers["CONNECTION"] = "close"
            self.body.drop(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return consumed


class _Task(WSGITask):
    def get_environment(self) -> dict[str, Any]:
        environment = super().get_environment()
        if self.request.body.dropped_for:
            environment[BODY_DROPPED] = self.request.body.dropped_for
        return environment


class _Channel(HTTPChannel):
    parser_class = _Parser
    task_class = _Task


def create_web_server(application: Any, listener: socket.socket) -> Any:
    server = create_server(
        with_room_for_calls(application),
        sockets=[listener],
        threads=4,
        url_scheme="https" if settings.BEHIND_HTTPS else "http",
        max_request_body_size=MOST_DISCARDED_BYTES,
        clear_untrusted_proxy_headers=False,  # `web.proxies` judges X-Forwarded-For, and nothing reads the others.
        # A browser keeps several connections open. Windows has no poll, and its select takes 512 sockets.
        connection_limit=800 if hasattr(select, "poll") else 500,
        asyncore_use_poll=True,
        channel_timeout=60,
    )
    server.channel_class = _Channel
    return server
