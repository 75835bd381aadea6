"""Data in a triple store."""

from . import _native


class Endpoint:
    """A SPARQL endpoint, which stands wherever the data of a question does. It is sent only SELECT queries.

    `auth` is a user and a password, and `token` is a bearer token. Without them, credentials come from the
    environment, as for the command. `timeout` is the seconds for which the store may be silent.
    """

    # No blank node of a store comes from rdflib.
    _labels: frozenset[str] = frozenset()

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

    def __repr__(self) -> str:
        return "<kleene.Endpoint>"
