"""Data in a triple store."""

from collections.abc import Mapping
from typing import Literal

from . import _native, _rdflib


class Endpoint:
    """A SPARQL endpoint, which any question takes in place of its data. It is sent only SELECT queries.

    `auth` is a user and a password, and `token` is a bearer token. Without them, credentials come from the
    environment, as for the command. `timeout` is how many seconds the store may stay silent.

    `strategy` says whether the store checks the shapes (`push`) or only sends its triples (`fetch`). The way that
    a question takes, and why, goes to the logger `kleene` at the level INFO. `headers` are sent with each request,
    such as a `User-Agent` with a contact. At most `connections` requests are under way at once, 4 by default.
    """

    def __init__(
        self,
        url: str,
        *,
        graph: str | None = None,
        auth: tuple[str, str] | None = None,
        token: str | None = None,
        timeout: float | None = None,
        strategy: Literal["auto", "push", "fetch"] = "auto",
        headers: Mapping[str, str] | None = None,
        connections: int | None = None,
    ) -> None:
        place = _native.Endpoint.at(url, graph, auth, token, timeout)
        self._inner = place.asked(strategy, list((headers or {}).items()), connections)
        self._originals: list[_rdflib.Originals] = []

    def __repr__(self) -> str:
        return "<kleene.Endpoint>"
