"""A compiled schema, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _native, _rdflib
from ._answers import Analysis, Comparison, Explanation, Models, Report
from ._endpoint import Endpoint
from ._errors import UsageError, warn
from ._graph import Data, Graph, derived
from ._inference import Inference
from ._options import (
    CompareOptions,
    ExplainOptions,
    FragmentOptions,
    GraphOptions,
    InferOptions,
    ModelsOptions,
    SchemaOptions,
    SearchOptions,
    SeparateOptions,
    Settings,
    ValidateOptions,
    among,
    check,
)
from ._sources import Inputs, Reading, originals, sources
from ._update import Update
from ._witnesses import Difference, Example, Separation, Violations

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Schema:
    """Shapes that are compiled once, for any number of graphs and threads. It can be pickled."""

    _inner: _native.Schema
    _originals: list[_rdflib.Originals]

    def __init__(self, shapes: Inputs | Graph, **options: Unpack[SchemaOptions]) -> None:
        check(options, SchemaOptions)
        if isinstance(shapes, Graph):
            self._inner = _native.Schema.within(shapes._stated, Reading.of(options))
            self._originals = shapes._originals
        else:
            given = sources(shapes, "shapes", options.get("shapes_format"))
            self._inner = _native.Schema.read(given, Reading.of(options))
            self._originals = originals(given)
        warn(self._inner.warnings)

    def validate(self, data: Data, **options: Unpack[ValidateOptions]) -> Report:
        """Does the data conform, and where not?"""
        graph = loaded(data, options, ValidateOptions)
        answer, summary = self._inner.validate(graph._inner, Settings.of(options))
        return Report(answer, summary, graph._originals + self._originals)

    def compare(self, data: Data, **options: Unpack[CompareOptions]) -> Comparison:
        """On what do the semantics disagree?"""
        graph = loaded(data, options, CompareOptions)
        return Comparison(self._inner.compare(graph._inner, Settings.of(options)))

    def models(self, data: Data, **options: Unpack[ModelsOptions]) -> Models:
        """What are the models?"""
        graph = loaded(data, options, ModelsOptions)
        return Models(self._inner.models(graph._inner, Settings.of(options)))

    def explain(self, data: Data, **options: Unpack[ExplainOptions]) -> Explanation:
        """Why is `shape` true, false or unknown at `node`?"""
        graph = loaded(data, options, ExplainOptions)
        return Explanation(self._inner.explain(graph._inner, Settings.of(options)))

    def fragment(self, data: Data, **options: Unpack[FragmentOptions]) -> Graph:
        """Which triples matter?"""
        graph = loaded(data, options, FragmentOptions)
        return derived(self._inner.fragment(graph._inner, Settings.of(options)), graph)

    def infer(self, data: Inputs | Graph, **options: Unpack[InferOptions]) -> Inference:
        """What do the rules add? They run whether or not the schema was read with `advanced`."""
        graph = loaded(data, options, InferOptions)
        if isinstance(graph, Endpoint):
            raise UsageError("rules do not run on an endpoint; pass the data")
        return Inference(self._inner.infer(graph._inner, Settings.of(options)), graph)

    def separate(self, **options: Unpack[SeparateOptions]) -> Separation:
        """On what data would the semantics disagree?"""
        check(options, SeparateOptions)
        return Separation(self._inner.separate(Settings.of(options)))

    def diff(self, new: Schema, **options: Unpack[SearchOptions]) -> Difference:
        """Can data that conforms to this schema fail the `new` one, or the reverse?"""
        check(options, SearchOptions)
        return Difference(self._inner.diff(new._inner, Settings.of(options)))

    def example(self, shape: str, **options: Unpack[SearchOptions]) -> Example:
        """What does conforming data look like, with a node of `shape`?"""
        check(options, SearchOptions)
        return Example(self._inner.example(Settings.of({**options, "shape": shape})))

    def violations(self, shape: str, **options: Unpack[SearchOptions]) -> Violations:
        """For each constraint of `shape`, what data breaks it alone?"""
        check(options, SearchOptions)
        return Violations(self._inner.violations(Settings.of({**options, "shape": shape})))

    def analyze(self) -> Analysis:
        """Where is the recursion, of what class, and what will it cost?"""
        return Analysis(self._inner.analyze())

    def convert(
        self, to: Literal["shacl", "logic", "sparql", "fragment-sparql"], format: str = "human"
    ) -> str:
        """The same schema in another language. A shapes graph is Turtle, unless `format` says otherwise."""
        answer = self._inner.convert(to)
        warn(answer.warnings)
        return answer.render(format)

    def after(self, update: Update | Inputs) -> Schema:
        """The schema that answers, on any graph, as this one would after the update."""
        if not isinstance(update, Update):
            update = Update(update)
        schema = object.__new__(Schema)
        schema._inner = self._inner.after(update._inner)
        schema._originals = self._originals
        warn(text for text in schema._inner.warnings if text not in self._inner.warnings)
        return schema

    def __getstate__(self) -> tuple[bytes, list[_rdflib.Originals]]:
        return self._inner.to_bytes(), _rdflib.to_pickle(self._originals)

    def __setstate__(self, state: tuple[bytes, list[_rdflib.Originals]]) -> None:
        packed, self._originals = state
        self._inner = _native.Schema.from_bytes(packed)

    def __repr__(self) -> str:
        return "<kleene.Schema>"


# The options that only say how to read data. With data that is already loaded they could have no effect, so
# they are refused.
LOADING = GraphOptions.__optional_keys__ - SchemaOptions.__optional_keys__


def loaded(data: Data, options: Mapping[str, Any], kind: object) -> Graph | Endpoint:
    """Checks the options against the TypedDict `kind`, and reads the data unless it is loaded already."""
    check(options, kind)
    if not isinstance(data, Graph | Endpoint):
        return Graph(data, **among(options, GraphOptions))
    for name in sorted(LOADING):
        if options.get(name) is not None:
            raise UsageError(
                f"`{name}` is for data that is yet to be read, not for a kleene.{type(data).__name__}"
            )
    return data
