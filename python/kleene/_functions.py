"""One function for each command. Each reads its inputs, and most then call the same method of `Schema`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from ._answers import Analysis, Comparison, Explanation, Models, Report
from ._endpoint import Endpoint
from ._errors import UsageError
from ._graph import Data, Graph, derived
from ._inference import Inference
from ._options import (
    ApplyOptions,
    CompareOptions,
    ExplainOptions,
    FragmentOptions,
    InferOptions,
    ModelsOptions,
    SchemaOptions,
    SearchOptions,
    SeparateOptions,
    ValidateOptions,
    among,
    check,
)
from ._schema import LOADING, Schema, loaded
from ._sources import Inputs
from ._update import Update
from ._witnesses import Difference, Example, Separation, Violations

if TYPE_CHECKING:
    from typing_extensions import Unpack

Shapes: TypeAlias = "Inputs | Graph | Schema"


def compiled(shapes: Shapes, options: Mapping[str, Any]) -> Schema:
    return shapes if isinstance(shapes, Schema) else Schema(shapes, **among(options, SchemaOptions))


def read_inputs(
    data: Data, shapes: Shapes | None, options: Mapping[str, Any], kind: object
) -> tuple[Schema, Graph | Endpoint, dict[str, Any]]:
    """The schema, the data, and the options that are left for the question.

    The shapes are read first, so that a fault in them shows before a long load. If they are the same object
    as the data, that is read only once: an open file could not be read again.
    """
    check(options, kind)
    schema = None if shapes is None or shapes is data else compiled(shapes, options)
    graph = loaded(data, options, kind)
    rest = {name: value for name, value in options.items() if name not in LOADING}
    if schema is None:
        if isinstance(graph, Endpoint):
            raise UsageError("shapes are not read from an endpoint; pass `shapes`")
        schema = compiled(graph, options)
    return schema, graph, rest


def validate(data: Data, shapes: Shapes | None = None, **options: Unpack[ValidateOptions]) -> Report:
    """Does the data conform, and where not? Without `shapes`, they are read from the data.

    Data and shapes are paths, bytes, open files, rdflib graphs, or lists of those. The options are the
    flags of `kleene validate`, such as `semantics="well-founded"`, `mode="brave"` and `allow_warnings=True`.
    """
    schema, graph, rest = read_inputs(data, shapes, options, ValidateOptions)
    return schema.validate(graph, **rest)


def compare(data: Data, shapes: Shapes | None = None, **options: Unpack[CompareOptions]) -> Comparison:
    """On what do the semantics disagree? `semantics` is a list of names, or "all"."""
    schema, graph, rest = read_inputs(data, shapes, options, CompareOptions)
    return schema.compare(graph, **rest)


def models(data: Data, shapes: Shapes | None = None, **options: Unpack[ModelsOptions]) -> Models:
    """The first `limit` models of `semantics`: by default ten stable ones. A limit of 0 lists all."""
    schema, graph, rest = read_inputs(data, shapes, options, ModelsOptions)
    return schema.models(graph, **rest)


def explain(data: Data, shapes: Shapes | None = None, **options: Unpack[ExplainOptions]) -> Explanation:
    """Why is `shape` true, false or unknown at `node`?"""
    schema, graph, rest = read_inputs(data, shapes, options, ExplainOptions)
    return schema.explain(graph, **rest)


def fragment(data: Data, shapes: Shapes | None = None, **options: Unpack[FragmentOptions]) -> Graph:
    """The triples that matter to the targets, or to `shape`, or to `shape` at `node`."""
    schema, graph, rest = read_inputs(data, shapes, options, FragmentOptions)
    return schema.fragment(graph, **rest)


def infer(data: Inputs | Graph, shapes: Shapes | None = None, **options: Unpack[InferOptions]) -> Inference:
    """What do the rules add?"""
    schema, graph, rest = read_inputs(data, shapes, {**options, "advanced": True}, InferOptions)
    return schema.infer(cast("Graph", graph), **rest)


def analyze(shapes: Shapes, **options: Unpack[SchemaOptions]) -> Analysis:
    """Where is the recursion, of what class, and what will it cost?"""
    check(options, SchemaOptions)
    return compiled(shapes, options).analyze()


def separate(shapes: Shapes, **options: Unpack[SeparateOptions]) -> Separation:
    """On what data would the semantics disagree? This is `kleene compare` without data."""
    return compiled(shapes, options).separate(**options)


def diff(
    old: Shapes,
    new: Shapes | None = None,
    *,
    after: Update | Inputs | None = None,
    **options: Unpack[SearchOptions],
) -> Difference:
    """Can data that conforms to `old` fail the `new` shapes, or fail `after` some actions?"""
    if new is None and after is None:
        raise UsageError("there is no change: pass `new` or `after`")
    before = compiled(old, options)
    changed = before if new is None else compiled(new, options)
    if after is not None:
        update = after if isinstance(after, Update) else Update(after, base=options.get("base"))
        changed = changed.after(update)
    return before.diff(changed, **options)


def example(shapes: Shapes, shape: str, **options: Unpack[SearchOptions]) -> Example:
    """What does conforming data look like, with a node of `shape`?"""
    return compiled(shapes, options).example(shape, **options)


def violations(shapes: Shapes, shape: str, **options: Unpack[SearchOptions]) -> Violations:
    """For each constraint of `shape`, what data breaks it alone? This is `kleene example --violating`."""
    return compiled(shapes, options).violations(shape, **options)


def apply(
    actions: Update | Inputs,
    data: Inputs | Graph,
    shapes: Shapes | None = None,
    **options: Unpack[ApplyOptions],
) -> Graph:
    """The graph after some actions. `shapes` defines the shapes that they name."""
    update = actions if isinstance(actions, Update) else Update(actions, base=options.get("base"))
    schema = None if shapes is None else compiled(shapes, options)
    graph = loaded(data, options, ApplyOptions)
    if isinstance(graph, Endpoint):
        raise UsageError("an endpoint is only read; use Schema.after")
    if options.get("advanced"):
        graph = (schema or compiled(graph, options)).infer(graph).graph
    return derived(update._inner.apply(graph._inner, None if schema is None else schema._inner), graph)
