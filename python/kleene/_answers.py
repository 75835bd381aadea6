"""Answers, as views of the JSON that the command prints. Terms are strings in N-Triples syntax.

Modules that only some calls need are imported inside those calls, because importing them all takes longer
than most validations do.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native, _rdflib
from ._errors import KleeneError, UsageError, warn

if TYPE_CHECKING:
    import rdflib

Value = Literal["true", "false", "unknown", "none"]


# A pickled answer has no native object to parse a format's name, so these repeat the Rust library's `Format`.
_FORMATS = ("human", "json", "turtle", "nt", "json-ld", "xml", "html", "dot", "sarif")
_ALIASES = {"ttl": "turtle", "ntriples": "nt", "n-triples": "nt", "jsonld": "json-ld"}


class _Rendered:
    """Takes the place of a native answer in a pickle.

    A native answer holds the whole data graph and cannot be pickled. This holds its text in every format,
    or the error that the format gives, and its report graph.
    """

    def __init__(self, native: _native.Answer) -> None:
        self._triples = native.triples()
        self._texts: dict[str, str | KleeneError] = {}
        for format in _FORMATS:
            try:
                self._texts[format] = native.render(format)
            except KleeneError as error:
                self._texts[format] = error

    def render(self, format: str) -> str:
        unknown = UsageError(f"unknown format {format}: use one of {', '.join(_FORMATS)}")
        text = self._texts.get(_ALIASES.get(format, format), unknown)
        if isinstance(text, KleeneError):
            raise text
        return text

    def triples(self) -> _rdflib.Triples:
        return self._triples


class _Answer:
    """What all answers can do. Making one issues its warnings."""

    def __init__(self, native: _native.Answer) -> None:
        self._inner: _native.Answer | _Rendered = native
        self.warnings: list[str] = native.warnings
        warn(self.warnings)

    def render(self, format: str = "human") -> str:
        """What the command prints with `-f FORMAT`."""
        return self._inner.render(format)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `-f json`."""
        import json

        members: dict[str, Any] = json.loads(self.render("json"))
        return members

    @cached_property
    def _json(self) -> dict[str, Any]:
        return self.to_dict()

    def __getstate__(self) -> dict[str, Any]:
        inner = self._inner if isinstance(self._inner, _Rendered) else _Rendered(self._inner)
        return {**self.__dict__, "_inner": inner}

    def __str__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        from . import _notebook

        return _notebook.text(self.render())


class InferredTriple(NamedTuple):
    """A triple that a rule has added. `shape` has the rule, and is None for a global rule."""

    subject: str
    predicate: str
    object: str
    rule: str
    shape: str | None


def _inferred(members: dict[str, Any]) -> list[InferredTriple]:
    """The inferred triples in the JSON object of a result or a step."""
    return [
        InferredTriple._make([*it["triple"], it["rule"], it["shape"]]) for it in members.get("inferred", [])
    ]


class Result(NamedTuple):
    """One way in which one target fails. `cause` is its root cause, if `details` was asked for."""

    focus: str
    shape: str
    path: str | None
    value: str | None
    component: str
    severity: str
    message: str
    status: Literal["false", "unknown", "conflict", "no-model"]
    cause: Result | None = None


def _result(members: dict[str, Any]) -> Result:
    """A result from its JSON object, which is used up."""
    # Result has no fields for these: one more field would break callers that unpack the tuple.
    for key in ("hint", "inferred", "annotations"):
        members.pop(key, None)
    if "cause" in members:
        members["cause"] = _result(members["cause"])
    return Result(**members)


class ReportSummary:
    """What a report says apart from its results, wherever those are."""

    def _take(self, summary: dict[str, Any]) -> None:
        self.conforms: bool = summary["conforms"]
        self.has_model: bool = summary["has_model"]
        self.semantics: str = summary["semantics"]
        self.mode: str = summary["mode"]
        self.targets: int = summary["targets"]
        self.omitted: int = summary["omitted"]
        self.self_supporting: int = summary["self_supporting"]
        if not self.has_model:
            warn([f"there is no model under {self.semantics}; the report names the odd cycle at fault"])

    def __bool__(self) -> bool:
        return self.conforms

    def _described(self, name: str) -> str:
        return f"<{name} conforms={self.conforms} targets={self.targets} ({self.semantics}, {self.mode})>"


class Report(_Answer, ReportSummary):
    """Whether the data conforms, and where it does not. It is true if the data conforms."""

    def __init__(
        self, native: _native.Answer, summary: dict[str, Any], originals: list[_rdflib.Originals]
    ) -> None:
        super().__init__(native)
        self._originals = originals
        self._take(summary)

    @cached_property
    def results(self) -> list[Result]:
        """By target shape, and then by focus node."""
        return [_result(members) for members in self.to_dict()["results"]]

    def rests_on(self, result: Result) -> list[InferredTriple]:
        """Some of the inferred triples behind one of the results or of their causes, with their rules."""
        return self._inferred_by_result[result]

    @cached_property
    def _inferred_by_result(self) -> dict[Result, list[InferredTriple]]:
        by_result = {}
        for result, members in zip(self.results, self._json["results"], strict=True):
            by_result[result] = _inferred(members)
            if result.cause is not None:
                by_result[result.cause] = _inferred(members["cause"])
        return by_result

    def to_rdflib(self) -> rdflib.Graph:
        """The W3C validation report. Nodes that came from rdflib are the same nodes in it."""
        return _rdflib.to_graph(self._inner.triples(), self._originals)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        # Only the rdflib terms that the report mentions go along, and not those of the whole data.
        mentioned, _ = state["_inner"].triples()
        return {**state, "_originals": _rdflib.to_pickle(self._originals, mentioned)}

    def __repr__(self) -> str:
        return self._described("kleene.Report")


class Effect(_Answer):
    """What a transaction has done, or would have if it was not rejected. It is true if the data conforms."""

    def __init__(self, native: _native.Answer, line: str) -> None:
        import json

        super().__init__(native)
        members = json.loads(line)
        self.transaction: int = members["transaction"]
        self.conforms: bool = members["conforms"]
        self.has_model: bool = members.get("has_model", True)
        self.rejected: bool = members.get("rejected", False)
        self.introduced: list[Result] = [_result(it) for it in members["introduced"]]
        self.repaired: list[Result] = [_result(it) for it in members["repaired"]]
        if not self.has_model:
            warn(["there is no model after the transaction; its effect names the odd cycle at fault"])

    def __bool__(self) -> bool:
        return self.conforms

    def __repr__(self) -> str:
        counts = f"introduced={len(self.introduced)} repaired={len(self.repaired)}"
        return f"<kleene.Effect conforms={self.conforms} {counts}{' rejected' * self.rejected}>"


class Verdict(NamedTuple):
    """What one semantics says of the data as a whole."""

    brave: bool
    cautious: bool
    has_model: bool


class Row(NamedTuple):
    """One shape at one node, with its value by semantics."""

    shape: str
    node: str
    target: bool
    values: dict[str, Value]


class Comparison(_Answer):
    """The verdicts of several semantics, and where they disagree."""

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        """By the name of the semantics."""
        verdicts = self._json["verdicts"].items()
        return {name: Verdict(v["brave"], v["cautious"], v["has_model"]) for name, v in verdicts}

    @cached_property
    def rows(self) -> list[Row]:
        """The targets whose values differ or are unknown; with `all_rows`, every shape at every node."""
        return [Row(row["shape"], row["node"], row["target"], row["values"]) for row in self._json["rows"]]

    def _repr_html_(self) -> str:
        from . import _notebook

        def words(holds: bool, has_model: bool) -> str:
            return ("conforms" if holds else "fails") + ("" if has_model else " (no model)")

        verdicts = [
            [name, words(verdict.brave, verdict.has_model), words(verdict.cautious, verdict.has_model)]
            for name, verdict in self.verdicts.items()
        ]
        rows = [[row.shape, row.node, *row.values.values()] for row in self.rows]
        summary = _notebook.table(["semantics", "brave", "cautious"], verdicts)
        return summary + (_notebook.table(["shape", "node", *self.verdicts], rows) if rows else "")

    def __repr__(self) -> str:
        return f"<kleene.Comparison rows={len(self.rows)} ({', '.join(self.verdicts)})>"


class Model(NamedTuple):
    """The (shape, node) pairs that are true, and those that are unknown. The rest are false."""

    true: frozenset[tuple[str, str]]
    unknown: frozenset[tuple[str, str]]


def _model(members: dict[str, Any]) -> Model:
    true = frozenset((shape, node) for shape, node in members["true"])
    unknown = frozenset((shape, node) for shape, node in members["unknown"])
    return Model(true, unknown)


class Models(_Answer):
    """A sequence of the first models of a semantics."""

    @property
    def semantics(self) -> str:
        return str(self._json["semantics"])

    @property
    def complete(self) -> bool:
        """False if `limit` cut the list."""
        return bool(self._json["complete"])

    @property
    def steps(self) -> list[Model]:
        """With `trace`, the steps from "all unknown" to the fixpoint that every model refines."""
        return [_model(step) for step in self._json.get("trace", [])]

    def __len__(self) -> int:
        return len(self._json["models"])

    def __getitem__(self, index: int) -> Model:
        return _model(self._json["models"][index])

    def __iter__(self) -> Iterator[Model]:
        return map(_model, self._json["models"])

    def __repr__(self) -> str:
        return f"<kleene.Models count={len(self)} complete={self.complete} ({self.semantics})>"


class Analysis(_Answer):
    """The classes that a schema is in. `to_dict()` has its cycles, strata, witnesses and `recomputed`."""

    def __init__(self, native: _native.Answer) -> None:
        super().__init__(native)
        self.recursive: bool = self._json["recursive"]
        self.stratified: bool = self._json["stratified"]
        self.odd_cycle: bool = self._json["odd_cycle"]
        self.consistent: bool = self._json["consistent"]

    def __repr__(self) -> str:
        classes = ("recursive", "stratified", "odd_cycle", "consistent")
        return f"<kleene.Analysis {' '.join(f'{name}={self._json[name]}' for name in classes)}>"


class Explanation(_Answer):
    """Why a shape has its value at a node. `to_dict()` has the reasons."""

    @property
    def value(self) -> Value:
        value: Value = self._json["value"]
        return value

    @property
    def rests_on(self) -> list[InferredTriple]:
        """The inferred triples that the reasons name, each once and with its rule."""
        return list(dict.fromkeys(triple for step in self._json["steps"] for triple in _inferred(step)))

    def __repr__(self) -> str:
        return f"<kleene.Explanation value={self.value}>"
