"""A SHACL engine that gives recursive shapes a meaning.

report = kleene.validate("data.ttl", shapes="shapes.ttl", semantics="well-founded")
for result in report.results:
    print(result.focus, result.message)
"""

from . import spark
from ._answers import (
    Analysis,
    Comparison,
    Effect,
    Explanation,
    InferredTriple,
    Model,
    Models,
    Report,
    Result,
    Row,
    Verdict,
)
from ._endpoint import Endpoint
from ._errors import (
    EndpointError,
    FileError,
    IllFormedError,
    KleeneError,
    KleeneWarning,
    LimitError,
    ParseError,
    UndecidedError,
    UnsupportedError,
    UsageError,
    VerificationError,
)
from ._functions import (
    analyze,
    apply,
    compare,
    diff,
    example,
    explain,
    fragment,
    infer,
    models,
    separate,
    validate,
    violations,
)
from ._graph import Graph
from ._inference import Inference
from ._live import Live
from ._native import VERSION as __version__
from ._schema import Schema
from ._update import Update
from ._witnesses import (
    Constraint,
    Difference,
    Example,
    Outcome,
    Pair,
    Separation,
    Tightening,
    Violation,
    Violations,
)

__all__ = [
    "Analysis",
    "Comparison",
    "Constraint",
    "Difference",
    "Effect",
    "Endpoint",
    "EndpointError",
    "Example",
    "Explanation",
    "FileError",
    "Graph",
    "IllFormedError",
    "Inference",
    "InferredTriple",
    "KleeneError",
    "KleeneWarning",
    "LimitError",
    "Live",
    "Model",
    "Models",
    "Outcome",
    "Pair",
    "ParseError",
    "Report",
    "Result",
    "Row",
    "Schema",
    "Separation",
    "Tightening",
    "UndecidedError",
    "UnsupportedError",
    "Update",
    "UsageError",
    "Verdict",
    "VerificationError",
    "Violation",
    "Violations",
    "__version__",
    "analyze",
    "apply",
    "compare",
    "diff",
    "example",
    "explain",
    "fragment",
    "infer",
    "models",
    "separate",
    "spark",
    "validate",
    "violations",
]
