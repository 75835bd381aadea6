"""Validation on Apache Spark, for graphs that no one machine holds. It needs `pip install 'kleene[spark]'`.

triples = kleene.spark.read(spark, "s3a://lake/graph/")
report = kleene.spark.validate(triples, "shapes.ttl", semantics="well-founded")
report.results.groupBy("component").count().show()
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._reading import read
    from ._report import Report
    from ._validation import validate

__all__ = ["Report", "read", "validate"]

_MODULES = {"Report": "._report", "read": "._reading", "validate": "._validation"}


def __getattr__(name: str) -> Any:
    # PySpark is imported only on first use. `kleene` imports this package, and must work without it.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(import_module(_MODULES[name], __name__), name)
    except ModuleNotFoundError as missing:
        raise ImportError(f"kleene.spark needs {missing.name}: pip install 'kleene[spark]'") from missing
