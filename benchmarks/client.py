"""An HTTP client that adds as little as it can to what is timed."""

from __future__ import annotations

import time
from http.client import HTTPConnection
from typing import NamedTuple


class WrongAnswer(Exception):
    """A fast answer counts for nothing if it is not the right one."""


def require(holds: object, what: str) -> None:
    if not holds:
        raise WrongAnswer(what)


class Answer(NamedTuple):
    body: bytes
    seconds: float


class Client:
    """Like curl and urllib, it opens a connection for each request, unless told to keep one."""

    def __init__(self, port: int, keep_alive: bool = False) -> None:
        self.port, self.keep_alive = port, keep_alive
        self.headers = {} if keep_alive else {"Connection": "close"}
        self._connection = HTTPConnection("127.0.0.1", port, timeout=600)
        self._used = 0.0

    def another(self) -> Client:
        return Client(self.port, self.keep_alive)

    def get(self, path: str) -> Answer:
        return self._request("GET", path, None, 200)

    def post(self, path: str, body: bytes, status: int = 201) -> Answer:
        return self._request("POST", path, body, status)

    def _request(self, method: str, path: str, body: bytes | None, status: int) -> Answer:
        if time.perf_counter() - self._used > 1:  # The server may have closed it by now.
            self._connection.close()
        began = time.perf_counter()
        self._connection.request(method, path, body, self.headers)
        response = self._connection.getresponse()
        content = response.read()
        self._used = time.perf_counter()
        require(response.status == status, f"{method} {path}: {response.status} {content[:300]!r}")
        return Answer(content, self._used - began)
