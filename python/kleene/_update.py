"""Actions that change a graph."""

from collections.abc import Mapping

from . import _native
from ._options import spell
from ._sources import Inputs, sources


class Update:
    """Action files, which run in order. `bind` gives their variables values."""

    def __init__(
        self, actions: Inputs, *, bind: Mapping[str, str] | None = None, base: str | None = None
    ) -> None:
        bindings = [(variable, spell(term)) for variable, term in (bind or {}).items()]
        self._inner = _native.Update.read(sources(actions, "actions"), bindings, base)

    def __repr__(self) -> str:
        return "<kleene.Update>"
