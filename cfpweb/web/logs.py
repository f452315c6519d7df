"""Keeps Django's own log lines fit to be read and shared."""

import logging


def _token(record: logging.LogRecord) -> str:
    request = getattr(record, "request", None)
    match = getattr(request, "resolver_match", None)
    if match is None:
        return ""
    return match.kwargs.get("token", "")


class Discreet(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        token = _token(record)
        if token:  # It is as good as a password.
            record.msg = record.getMessage().replace(token, "<token>")
            record.args = ()
        if getattr(record, "status_code", None) == 403:  # A refusal is no crash.
            record.exc_info = None
        return True
