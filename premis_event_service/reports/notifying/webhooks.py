"""A webhook. Whoever has its URL can post, so no part of the URL leaves this module."""

from __future__ import annotations

import json
import re
import ssl
import urllib.request
from http.client import HTTPException
from urllib.parse import urlsplit

from ... import __version__
from ...errors import Invalid
from .destinations import TIMEOUT, Destination, NotSent
from .messages import Message

_HEADERS = {"Content-Type": "application/json", "User-Agent": f"premis-event-service/{__version__}"}


class Webhook(Destination):
    """A URL that takes a POST of JSON."""

    def __init__(self, url: str, name: str) -> None:
        self._url = url.strip()
        if fault := _fault(self._url):
            raise Invalid(f"The URL of {name} {fault}.")
        super().__init__(name, self._url)

    def body(self, message: Message) -> bytes:
        """Return the JSON to post."""
        return message.webhook_body

    def send(self, message: Message) -> None:
        if trouble := self._post(self.body(message)):
            raise NotSent(trouble)  # Outside ``_post``, so that it has no cause with the URL.

    def show(self, message: Message) -> str:
        return json.dumps(json.loads(self.body(message)), indent=2) + "\n"

    def _post(self, body: bytes) -> str:
        """Post, and return what went wrong or "". An answer's text may repeat the URL."""
        # With only these handlers, urllib follows no redirect and opens no other scheme.
        opener = urllib.request.OpenerDirector()
        opener.add_handler(urllib.request.ProxyHandler())
        opener.add_handler(urllib.request.HTTPHandler())
        opener.add_handler(urllib.request.HTTPSHandler())
        opener.add_handler(urllib.request.UnknownHandler())
        try:
            request = urllib.request.Request(self._url, body, _HEADERS)
            with opener.open(request, timeout=TIMEOUT) as response:
                status = response.status
        except (OSError, HTTPException, ValueError) as error:
            return _cause(getattr(error, "reason", error))
        if 300 <= status < 400:
            return f"it answered {status}, and a redirect is not followed"
        return "" if 200 <= status < 300 else f"it answered {status}"


def without_urls(text: str) -> str:
    """Hide any URL in an error that repeats the command line, where one may be out of place."""
    return re.sub(r"[^\s'=]*://[^\s']*", "[a URL]", text)


def _fault(url: str) -> str:
    """Say what is wrong with a URL, without quoting it, or return ""."""
    if not re.fullmatch(r"[!-~]*", url):
        return "has a space, or another character that must be percent-encoded"
    try:
        parts = urlsplit(url)
        has_host = parts.port != 0 and (parts.hostname or "").encode("idna")
    except ValueError:
        return "has a host or a port that is not valid"
    if parts.scheme not in ("http", "https") or not has_host:
        return "must have the scheme http or https, and a host"
    return "has a user name or password, which is not supported" if "@" in parts.netloc else ""


def _cause(error: object) -> str:
    """Describe an error by its kind. Its own text may have the URL, or the host, in it."""
    if isinstance(error, TimeoutError):
        return f"there was no answer in {TIMEOUT} s"
    if isinstance(error, ssl.SSLCertVerificationError):
        return "its certificate is not trusted"
    if isinstance(error, ssl.SSLError):
        return "no TLS connection could be made"
    if isinstance(error, OSError) and error.strerror:
        return f"it cannot be reached ({error.strerror})"
    return "it gave no HTTP answer"
