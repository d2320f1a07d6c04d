"""HTTP to one host, tried again while it fails in a way that may pass."""

from __future__ import annotations

import random
import re
import ssl
import string
import time
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import quote, urljoin, urlsplit

from .. import __version__
from ..errors import Invalid, PremisError, quoted

RETRYABLE_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 5
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 60.0
_PORTS = {"http": 80, "https": 443}


class ServiceError(PremisError):
    """The service refused, or could not be reached. ``status`` is 0 if it never answered."""

    def __init__(self, reason: str, status: int = 0) -> None:
        super().__init__(reason)
        self.status = status


class Answer(NamedTuple):
    status: int
    body: bytes
    #: Where it came from, after any redirects.
    url: str
    headers: Any


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would carry the token to any host, and turn a POST into a GET."""

    def redirect_request(self, *arguments: Any) -> None:
        return None


class Transport:
    """Every request is safe to repeat. ``on_retry`` is told the cause and the pause."""

    def __init__(
        self,
        url: str,
        token: str | None = None,
        *,
        timeout: float = 60,
        retries: int = 5,
        on_retry: Callable[[str, float], object] | None = None,
    ) -> None:
        self.url = _checked(url)
        self.timeout, self.retries, self.on_retry = timeout, retries, on_retry
        self._headers = {"User-Agent": f"premis-event-service/{__version__}"}
        if token := (token or "").strip():
            if not re.fullmatch(r"[!-~]+", token):
                raise Invalid("The token has a space or a character that no token has.")
            self._headers["Authorization"] = f"Bearer {token}"
        self._opener = urllib.request.build_opener(_NoRedirects)

    def request(self, url: str, body: bytes | None = None, accept: tuple[int, ...] = ()) -> Answer:
        """GET, or POST a body. Raises ``ServiceError`` unless the status is 2xx or accepted."""
        for _ in range(_MOST_REDIRECTS + 1):
            answer = self._send_with_retries(url, body)
            if 200 <= answer.status < 300 or answer.status in accept:
                return answer
            if answer.status not in _REDIRECTS or "Location" not in answer.headers:
                raise _refusal(answer)
            url = self.follow(url, answer.headers["Location"])
        raise ServiceError(f"{url} redirects more than {_MOST_REDIRECTS} times.", answer.status)

    def follow(self, base: str, link: str) -> str:
        """Where a link leads, if that is on the host that was given."""
        try:
            target = urlsplit(urljoin(base, quote(link.strip(), string.punctuation)))
            there = (target.hostname, target.port or _PORTS[target.scheme])
        except (ValueError, KeyError):
            raise ServiceError(f"{base} links to {quoted(link)}, which is no HTTP URL.") from None
        home = urlsplit(base)
        here = (home.hostname, home.port or _PORTS[home.scheme])
        if here[0] != there[0] or (here != there and {here[1], there[1]} != {80, 443}):
            raise ServiceError(
                f"{base} leads to another host, {quoted(target.netloc)}, which is not followed."
            )
        if (home.scheme, target.scheme) == ("http", "https"):
            return target._replace(netloc=target.netloc.rpartition("@")[2]).geturl()
        # Behind a proxy, a service may not know that it is reached by https.
        return target._replace(scheme=home.scheme, netloc=home.netloc).geturl()

    def _send_with_retries(self, url: str, body: bytes | None) -> Answer:
        attempt = 0
        while True:
            pause = _FIRST_PAUSE * 2 ** min(attempt, 10) * random.uniform(0.75, 1.25)
            try:
                answer = self._send(url, body)
            except (OSError, HTTPException) as error:
                cause = getattr(error, "reason", error)
                failure = ServiceError(f"No answer from {url}: {cause}.")
                if isinstance(cause, ssl.SSLCertVerificationError):
                    raise failure from None
            else:
                if answer.status not in RETRYABLE_STATUSES:
                    return answer
                failure = _refusal(answer)
                if re.fullmatch(r"[0-9]{1,9}", asked := answer.headers.get("Retry-After", "")):
                    pause = max(pause, int(asked))
            if attempt >= self.retries:
                raise failure
            attempt, pause = attempt + 1, min(pause, _LONGEST_PAUSE)
            if self.on_retry:
                self.on_retry(failure.reason, pause)
            time.sleep(pause)

    def _send(self, url: str, body: bytes | None) -> Answer:
        headers = self._headers | ({} if body is None else {"Content-Type": "application/xml"})
        request = urllib.request.Request(url, body, headers)
        try:
            response = self._opener.open(request, timeout=self.timeout)
        except HTTPError as error:
            response = error
        with response:
            return Answer(response.status, response.read(), url, response.headers)


def _checked(url: str) -> str:
    try:
        parts = urlsplit(url.strip())
        usable = (
            parts.scheme in _PORTS and parts.port != 0 and (parts.hostname or "").encode("idna")
        )
    except ValueError:
        usable = False
    if not usable:
        raise Invalid(f"{quoted(url)} is not an http:// or https:// URL.")
    if "@" in parts.netloc:
        raise Invalid("The URL has a user name or password in it. Give a token instead.")
    path, query = (quote(part, string.punctuation) for part in (parts.path, parts.query))
    return parts._replace(path=path, query=query, fragment="").geturl()


def _refusal(answer: Answer) -> ServiceError:
    """The service's own sentence, but not a proxy's page of HTML."""
    plain = answer.headers.get_content_type() == "text/plain"
    text = " ".join(answer.body[:1000].decode(errors="replace").split()) if plain else ""
    said = "".join(filter(str.isprintable, text))
    return ServiceError(
        f"{answer.url} answered {answer.status}" + (f": {said}" if said else "."), answer.status
    )
