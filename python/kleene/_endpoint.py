"""Data in a triple store."""

from . import _native, _rdflib


class Endpoint:
    """A SPARQL endpoint, which any question takes in place of its data. It is sent only SELECT queries.

    `auth` is a user and a password, and `token` is a bearer token. Without them, credentials come from the
    environment, as for the command. `timeout` is how many seconds the store may stay silent.
    """

    def __init__(
        self,
        url: str,
        *,
        graph: str | None = None,
        auth: tuple[str, str] | None = None,
        token: str | None = None,
        timeout: float | None = None,
    ) -> None:
        self._inner = _native.Endpoint.at(url, graph, auth, token, timeout)
        self._originals: list[_rdflib.Originals] = []

    def __repr__(self) -> str:
        return "<kleene.Endpoint>"
