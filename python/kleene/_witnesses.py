"""The answers to questions about all graphs, as views of the JSON that the command prints."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from ._answers import Result, _Answer, _result
from ._errors import KleeneWarning
from ._graph import Graph


@dataclass(frozen=True)
class Outcome:
    """Whether there is a graph of the kind that was asked for. It is true if one was found."""

    name: Literal["found", "never", "none-found", "undecided"]
    # Why there is never such a graph, or why that is undecided.
    reason: str | None
    # The graph as N-Triples.
    data: str | None
    # The node that an example is about.
    node: str | None
    # Whether it is proved that no graph with fewer nodes would do.
    smallest: bool
    # The results of a graph that was to break a schema.
    results: list[Result]

    @property
    def graph(self) -> Graph | None:
        """The graph, ready to be validated."""
        if self.data is None:
            return None
        # The empty graph is an answer like any other, and no cause for the warning of an empty file.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", KleeneWarning)
            return Graph(self.data.encode(), data_format="nt")

    def __bool__(self) -> bool:
        return self.name == "found"


def _outcome(members: dict[str, Any]) -> Outcome:
    return Outcome(
        name=members["outcome"],
        reason=members.get("reason"),
        data=members.get("data"),
        node=members.get("node"),
        smallest=members.get("smallest", False),
        results=[_result(result) for result in members.get("results", [])],
    )


@dataclass(frozen=True)
class Constraint:
    """One constraint of a schema. The first three fields are those that its results have."""

    shape: str
    path: str | None
    component: str
    text: str


@dataclass(frozen=True)
class Pair:
    """Two ways to validate, each as `semantics:mode`, and a graph on which their verdicts differ."""

    between: tuple[str, str]
    outcome: Outcome
    conforms: tuple[bool, bool] | None


@dataclass(frozen=True)
class Tightening:
    """A constraint on the targets of `shape` that can break conforming data, or of which that is undecided."""

    shape: str
    constraint: Constraint
    outcome: Outcome


@dataclass(frozen=True)
class Violation:
    """A constraint, and a graph that breaks it alone."""

    constraint: Constraint
    outcome: Outcome


class _Searched(_Answer):
    @property
    def max_nodes(self) -> int:
        """The bound on nodes up to which graphs were searched."""
        return int(self._json["max_nodes"])


class Separation(_Searched):
    """For each two semantics and each two modes, a graph on which they disagree or why there is none."""

    @cached_property
    def pairs(self) -> list[Pair]:
        return [
            Pair(tuple(it["between"]), _outcome(it), tuple(it["conforms"]) if "conforms" in it else None)
            for it in self._json["pairs"]
        ]

    def __repr__(self) -> str:
        separated = sum(bool(pair.outcome) for pair in self.pairs)
        return f"<kleene.Separation pairs={len(self.pairs)} separated={separated}>"


class Difference(_Searched):
    """Whether either of two schemas accepts data that the other does not."""

    @cached_property
    def stricter(self) -> Outcome:
        """A graph that conforms to the old schema and not to the new one."""
        return _outcome(self.to_dict()["stricter"])

    @cached_property
    def looser(self) -> Outcome:
        """A graph that conforms to the new schema and not to the old one."""
        return _outcome(self.to_dict()["looser"])

    @cached_property
    def tightenings(self) -> list[Tightening]:
        """Each constraint by which the new schema is stricter."""
        shapes = self.to_dict()["stricter"]["shapes"]
        return [Tightening(it["shape"], Constraint(**it["constraint"]), _outcome(it)) for it in shapes]

    def __repr__(self) -> str:
        return f"<kleene.Difference stricter={self.stricter.name} looser={self.looser.name}>"


class Example(_Searched):
    """A conforming graph with a node of some shape. It is true if there is one."""

    @cached_property
    def outcome(self) -> Outcome:
        return _outcome(self._json)

    @cached_property
    def clash(self) -> list[Constraint]:
        """If there is none up to the bound: some constraints that alone leave none."""
        return [Constraint(**it) for it in self._json.get("clash", [])]

    def __bool__(self) -> bool:
        return bool(self.outcome)

    def __repr__(self) -> str:
        return f"<kleene.Example {self.outcome.name}>"


class Violations(_Searched):
    """A sequence with one `Violation` for each constraint of a shape."""

    @cached_property
    def _all(self) -> list[Violation]:
        return [
            Violation(Constraint(**it["constraint"]), _outcome(it)) for it in self.to_dict()["violations"]
        ]

    def __len__(self) -> int:
        return len(self._all)

    def __getitem__(self, index: int) -> Violation:
        return self._all[index]

    def __iter__(self) -> Iterator[Violation]:
        return iter(self._all)

    def __repr__(self) -> str:
        return f"<kleene.Violations count={len(self)}>"
