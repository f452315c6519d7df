"""Reads and checks the environment's variables, which docs/deployment.md lists. An empty one counts as unset."""

import logging
import os
import re
from dataclasses import dataclass
from datetime import timedelta
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import dj_database_url

_DEFAULT_PORTS = {"http": 80, "https": 443}
_HOST = re.compile(r"[a-z0-9._-]+|\[[0-9a-f:.]+\]")
_NAMED_NETWORKS = {"*": ["0.0.0.0/0", "::/0"], "localhost": ["127.0.0.1", "::1"]}
_LONGEST_SECONDS = 10**8


class SettingError(Exception):
    """One line that names the variable, and never holds a password."""


@dataclass(frozen=True)
class PublicAddress:
    url: str
    host: str  # These two as a browser sends them.
    origin: str


@dataclass(frozen=True)
class Mail:
    host: str
    port: int
    security: str
    user: str
    password: str
    sender: str


@dataclass(frozen=True)
class Environment:
    allowed_hosts: list[str]
    behind_https: bool
    proxies: list[IPv4Network | IPv6Network]
    public_address: PublicAddress | None
    mail: Mail
    database: dict[str, Any] | None
    redis_url: str
    time_zone: str
    log_level: str
    job_silence: timedelta
    job_limit: timedelta


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _words(name: str) -> list[str]:
    return _text(name).replace(",", " ").split()


def _wrong(name: str, advice: str) -> SettingError:
    return SettingError(f"{name} is {_text(name)!r}. {advice}")


def _duration(name: str, default: int) -> timedelta:
    refusal = _wrong(name, "Give a number of seconds above 0.")
    try:
        seconds = float(_text(name) or default)
    except ValueError:
        raise refusal from None
    if not 0 < seconds < _LONGEST_SECONDS:
        raise refusal
    return timedelta(seconds=seconds)


def _networks(word: str) -> list[IPv4Network | IPv6Network]:
    """Empty if the word names none."""
    try:
        return [ip_network(network, strict=False) for network in _NAMED_NETWORKS.get(word, [word])]
    except ValueError:
        return []


def _proxies() -> list[IPv4Network | IPv6Network]:
    networks = []
    for word in _words("CFPWEB_PROXY"):
        networks += _networks(word)
    return networks


def ignored_settings() -> list[str]:
    """Values that have no effect. Release 0.1.0 started with them, so they stop nothing."""
    notes = []
    if _text("CFPWEB_HTTPS").lower() not in ("1", "", "0", "false", "no", "off"):
        notes.append(f"CFPWEB_HTTPS is {_text('CFPWEB_HTTPS')!r}, which leaves HTTPS off. Give 1 or 0.")
    for word in _words("CFPWEB_PROXY"):
        if not _networks(word):
            notes.append(f"CFPWEB_PROXY has {word!r}, which is ignored. Give addresses, such as 127.0.0.1,10.0.1.0/24.")
    return notes


def _ascii_host(parts: SplitResult) -> str:
    name = parts.hostname or ""
    if ":" in name:
        return f"[{name}]"
    return name.encode("idna").decode()


def _public_address() -> PublicAddress | None:
    url = _text("CFPWEB_PUBLIC_URL").rstrip("/")
    if not url:
        return None
    refusal = SettingError("CFPWEB_PUBLIC_URL is malformed. Write it like https://cfp.example.com:8443.")
    try:
        parts = urlsplit(url)
        host = _ascii_host(parts)
        port = parts.port
    except ValueError:
        raise refusal from None
    if parts.scheme not in _DEFAULT_PORTS or not _HOST.fullmatch(host) or re.search(r"[\s@?#]", url):
        raise refusal
    origin = f"{parts.scheme}://{host}"
    if port not in (None, _DEFAULT_PORTS[parts.scheme]):
        origin += f":{port}"
    return PublicAddress(url=url, host=host, origin=origin)


def _mail_security(port: int, password: str) -> str:
    chosen = _text("CFPWEB_SMTP_SECURITY").lower()
    if chosen not in ("", "tls", "starttls", "none"):
        raise _wrong("CFPWEB_SMTP_SECURITY", "Give tls, starttls or none.")
    if chosen == "none" and password:
        raise _wrong("CFPWEB_SMTP_SECURITY", "That would send CFPWEB_SMTP_PASSWORD in clear. Give tls or starttls.")
    if chosen:
        return chosen
    if port == 465:
        return "tls"
    if port == 587 or password:
        return "starttls"
    return "none"


def _mail() -> Mail:
    port = _text("CFPWEB_SMTP_PORT") or "465"
    if not re.fullmatch("[0-9]{1,5}", port) or not 0 < int(port) <= 65535:
        raise _wrong("CFPWEB_SMTP_PORT", "Give a number from 1 to 65535.")
    user = _text("CFPWEB_SMTP_USER")
    password = os.environ.get("CFPWEB_SMTP_PASSWORD", "")
    return Mail(
        host=_text("CFPWEB_SMTP_HOST"),
        port=int(port),
        security=_mail_security(int(port), password),
        user=user,
        password=password,
        sender=_text("CFPWEB_MAIL_FROM") or user,
    )


def _is_server_url(url: str, schemes: tuple[str, ...]) -> bool:
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return False
    # A bare / in a password makes its start the port and its end the path, which an error would then print.
    password_is_cut = port is not None and "@" in url and "@" not in parts.netloc
    return parts.scheme in schemes and "://" in url and not password_is_cut


def _malformed(name: str, example: str) -> SettingError:
    return SettingError(f"{name} is malformed. Write it like {example}, and percent-encode / ? # [ ] in a password.")


def _database() -> dict[str, Any] | None:
    url = _text("DATABASE_URL")
    if not url:
        return None
    refusal = _malformed("DATABASE_URL", "postgres://USER:PASSWORD@HOST/NAME")
    if not _is_server_url(url, ("postgres", "postgresql", "pgsql", "sqlite")):
        raise refusal
    try:
        database = dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
    except ValueError:
        raise refusal from None
    if not database["NAME"] and "service" not in database.get("OPTIONS", {}):
        raise refusal
    return dict(database)


def _redis_url() -> str:
    url = _text("REDIS_URL")
    if url and not _is_server_url(url, ("redis", "rediss", "redis+socket", "sentinel")):
        raise _malformed("REDIS_URL", "redis://:PASSWORD@HOST/0")
    return url


def _time_zone() -> str:
    name = _text("CFPWEB_TIME_ZONE") or "Asia/Shanghai"
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise SettingError(f"CFPWEB_TIME_ZONE: {name!r} is unknown here. Give a name such as Asia/Shanghai.") from None
    return name


def _log_level() -> str:
    level = _text("CFPWEB_LOG_LEVEL").upper() or "INFO"
    if level not in logging.getLevelNamesMapping():
        raise _wrong("CFPWEB_LOG_LEVEL", "Give DEBUG, INFO, WARNING or ERROR.")
    return level


def read_environment() -> Environment:
    """Raises SettingError."""
    return Environment(
        allowed_hosts=_words("CFPWEB_ALLOWED_HOSTS"),
        behind_https=_text("CFPWEB_HTTPS") == "1",
        proxies=_proxies(),
        public_address=_public_address(),
        mail=_mail(),
        database=_database(),
        redis_url=_redis_url(),
        time_zone=_time_zone(),
        log_level=_log_level(),
        job_silence=_duration("CFPWEB_JOB_SILENCE", 30),
        job_limit=_duration("CFPWEB_JOB_LIMIT", 1800),
    )
