"""Keeps Django's own log lines fit to be read and shared."""

import logging


class Discreet(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        match = getattr(getattr(record, "request", None), "resolver_match", None)
        if token := match and match.kwargs.get("token"):  # It is as good as a password.
            record.msg, record.args = record.getMessage().replace(token, "<token>"), ()
        if getattr(record, "status_code", None) == 403:  # A refusal is no crash.
            record.exc_info = None
        return True
