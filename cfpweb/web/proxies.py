"""Finds the visitor's own address behind the proxies that CFPWEB_PROXY names."""

import logging
import re
from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from cfpweb.web.http import View

Address = IPv4Address | IPv6Address
# Some proxies add the visitor's port, or brackets.
_DECORATED = re.compile(r"\[(?P<v6>.*)\](:\d+)?|(?P<v4>[\d.]+):\d+")

log = logging.getLogger(__name__)


def _address(text: str) -> Address | None:
    decorated = _DECORATED.fullmatch(text)
    if decorated:
        text = decorated["v6"] or decorated["v4"] or ""
    try:
        address = ip_address(text.partition("%")[0])  # PostgreSQL takes no zone.
    except ValueError:
        return None
    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        return address.ipv4_mapped
    return address


def _is_proxy(address: Address) -> bool:
    return any(address in network for network in settings.TRUSTED_PROXIES)


def _visitor(forwarded_for: str) -> Address | None:
    """Each proxy appends the address that it saw. Whatever stands before the last stranger, the stranger wrote."""
    hops = [_address(hop.strip()) for hop in forwarded_for.split(",")]
    for hop in reversed(hops):
        if hop is None or not _is_proxy(hop):
            return hop
    return hops[-1]


@lru_cache(maxsize=256)
def _warn_once(peer: Address) -> None:
    log.warning(
        "Requests from %s carry X-Forwarded-For. If that is your proxy, add %s to CFPWEB_PROXY: "
        "until then, the login throttle takes all its visitors for one.",
        peer,
        peer,
    )


def find_visitor(get_response: View) -> View:
    def with_visitor(request: HttpRequest) -> HttpResponse:
        forwarded_for = request.META.get("HTTP_X_FORWARDED_FOR")
        peer = _address(request.META.get("REMOTE_ADDR", ""))
        if forwarded_for and peer:
            if _is_proxy(peer):
                request.META["REMOTE_ADDR"] = str(_visitor(forwarded_for) or peer)
            else:
                _warn_once(peer)
        return get_response(request)

    return with_visitor
