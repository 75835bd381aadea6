"""The keyword options of each call. They are the command's flags, and docs/python.md describes them.

Each call has a TypedDict. It types the call's `**options`, and `check` holds them against it at run time.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypedDict

from . import _rdflib
from ._sources import Input, Inputs

# A prefixed name, an IRI, a Turtle literal or an rdflib term; or several.
Terms = str | Iterable[str] | None


class _Reading(TypedDict, total=False):
    base: str | None
    map: Mapping[str, Input] | None
    threads: int | None
    strict: bool


class SchemaOptions(_Reading, total=False):
    shapes_format: str | None
    lenient: bool
    advanced: bool
    shacl: Literal["1.0", "1.2"] | None


class GraphOptions(_Reading, total=False):
    data_format: str | None
    graph: str | None
    ontology: "Inputs | None"
    inference: Literal["rdfs", "owl-rl", "none"] | None


class ApplyOptions(SchemaOptions, GraphOptions, total=False):
    pass


class _Question(SchemaOptions, GraphOptions, total=False):
    timeout: float | None


class _OneSemantics(_Question, total=False):
    semantics: str | None


class _EngineChoice(TypedDict, total=False):
    engine: Literal["fast", "reference"]
    verify: bool


class _Targets(TypedDict, total=False):
    """What the calls that give verdicts have in common."""

    focus: Terms
    shape: Terms
    allow_warnings: bool
    allow_info: bool


class _Judging(_Targets, total=False):
    picture: bool


class LiveOptions(_OneSemantics, _Targets, total=False):
    mode: Literal["cautious", "brave"]


class ValidateOptions(_OneSemantics, _EngineChoice, _Judging, total=False):
    mode: Literal["cautious", "brave"]
    max_results: int | None
    details: bool


class SparkOptions(ValidateOptions, total=False):
    partitions: int | None
    max_local_triples: int | None


class CompareOptions(_Question, _EngineChoice, _Judging, total=False):
    semantics: str | Iterable[str] | None
    all_rows: bool


class ModelsOptions(_OneSemantics, _EngineChoice, total=False):
    limit: int
    trace: bool


class InferOptions(_OneSemantics, total=False):
    pass


class ExplainOptions(_OneSemantics, total=False):
    shape: str
    node: str


class FragmentOptions(_OneSemantics, total=False):
    shape: Terms
    node: Terms
    why_not: bool


class _Search(SchemaOptions, total=False):
    """What the questions about all graphs have in common."""

    max_nodes: int | None
    realistic: bool
    timeout: float | None
    allow_warnings: bool
    allow_info: bool


class SeparateOptions(_Search, total=False):
    semantics: str | Iterable[str] | None


class SearchOptions(_Search, total=False):
    semantics: str | None
    mode: Literal["cautious", "brave"]


def check(options: Mapping[str, object], kind: Any) -> None:
    """Raises TypeError, as a signature would, for an option that the TypedDict `kind` does not have."""
    for name in options:
        if name not in kind.__optional_keys__:
            known = ", ".join(sorted(kind.__optional_keys__))
            raise TypeError(f"unexpected keyword argument {name!r}; the options are {known}")


def among(options: Mapping[str, object], kind: Any) -> dict[str, Any]:
    """Those of the options that the TypedDict `kind` has."""
    return {name: value for name, value in options.items() if name in kind.__optional_keys__}


def spell(term: str) -> str:
    """A term as the command takes it. rdflib's terms are strings that do not show their kind."""
    return _rdflib.spell(term) if _rdflib.is_term(term) else term


def _spelled(terms: Terms) -> list[str]:
    """No term, one or several, as a list of what the command takes."""
    if isinstance(terms, str):
        return [spell(terms)]
    return [spell(term) for term in terms or []]


class Settings(NamedTuple):
    """The options of a question with their defaults filled in. python/src/settings.rs reads these fields."""

    semantics: list[str]
    mode: str
    engine: str
    nodes: list[str]
    shapes: list[str]
    limit: int | None
    max_nodes: int | None
    timeout: float | None
    threads: int | None
    allow_warnings: bool
    allow_info: bool
    details: bool
    picture: bool
    all_rows: bool
    trace: bool
    why_not: bool
    lenient: bool
    verify: bool
    realistic: bool

    @staticmethod
    def of(options: Mapping[str, Any]) -> "Settings":
        # Each Boolean field is the option of the same name, and is false by default.
        flags = [name for name, kind in Settings.__annotations__.items() if kind is bool]
        return Settings(
            semantics=[
                name.strip() for names in _spelled(options.get("semantics")) for name in names.split(",")
            ],
            mode=options.get("mode", "cautious"),
            engine=options.get("engine", "fast"),
            nodes=_spelled(options.get("focus", options.get("node"))),
            shapes=_spelled(options.get("shape")),
            limit=options.get("max_results", options.get("limit")),
            max_nodes=options.get("max_nodes"),
            timeout=options.get("timeout"),
            threads=options.get("threads"),
            **{flag: bool(options.get(flag)) for flag in flags},
        )
