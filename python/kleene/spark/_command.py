"""`kleene validate` on Spark, for `python -m` and `spark-submit`.

PySpark is imported late. If it is missing, that must give the exit status 2, and not Python's own 1, which
would say that the data does not conform.
"""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from typing import TYPE_CHECKING

from .. import spark as on_spark
from .._errors import FileError, KleeneError, KleeneWarning, UndecidedError
from .._functions import compiled
from .._native import escape_for_terminal
from ._arguments import options_of, parse
from ._failures import root_cause
from ._output import write

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_CONFORMS, _DOES_NOT_CONFORM, _COULD_NOT_RUN, _UNDECIDED = range(4)

# The variables by which Spark may be told of a cluster. `spark-submit` sets the first.
_SIGNS_OF_A_CLUSTER = ("PYSPARK_GATEWAY_PORT", "PYSPARK_SUBMIT_ARGS", "MASTER", "SPARK_CONF_DIR")
_QUIET = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}


def main(arguments: list[str]) -> int:
    flags = parse(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", KleeneWarning)
        warnings.showwarning = lambda message, *_: _tell("warning", str(message))
        try:
            return _CONFORMS if _validate(flags) else _DOES_NOT_CONFORM
        except Exception as error:  # noqa: BLE001
            cause = str(error) if isinstance(error, KleeneError) else root_cause(str(error))
            _tell("error", cause or repr(error))
            return _UNDECIDED if isinstance(error, UndecidedError) else _COULD_NOT_RUN


def _tell(kind: str, text: str) -> None:
    print(f"{kind}: {escape_for_terminal(text)}", file=sys.stderr)


def _validate(flags: argparse.Namespace) -> bool:
    # What can be wrong on this machine shows before the cluster is started.
    read, validate = on_spark.read, on_spark.validate
    options = options_of(flags)
    schema = compiled(flags.shapes, options)
    _check_output(flags)
    with _session(flags) as spark:
        triples = read(
            spark,
            flags.data,
            data_format=flags.data_format,
            graph=flags.graph,
            base=flags.base,
            strict=flags.strict,
        )
        report = validate(triples, schema, **options)
        write(report, flags.format, flags.output, is_limited=flags.max_results is not None)
    if report.self_supporting:
        _tell(
            "note",
            f"targets that hold only by supporting themselves through a cycle: {report.self_supporting}; "
            "--semantics well-founded rejects them",
        )
    return report.conforms


def _check_output(flags: argparse.Namespace) -> None:
    output: str | None = flags.output
    if output is None:
        return
    if flags.format == "parquet":
        if os.path.exists(output):
            raise FileError(f"{output}: it exists already")
        return
    if os.path.isdir(output) or not os.path.isdir(os.path.dirname(output) or "."):
        raise FileError(f"{output}: this is a directory, or is in one that does not exist")
    for path in [*flags.data, *flags.shapes, *(flags.ontology or [])]:
        if os.path.exists(path) and os.path.exists(output) and os.path.samefile(path, output):
            raise FileError(f"{output}: the output would replace an input")


def _session(flags: argparse.Namespace) -> SparkSession:
    from pyspark.sql import SparkSession

    settings = {"spark.app.name": "kleene"}
    if flags.master:
        settings["spark.master"] = flags.master
    settings.update(flags.conf)
    master = settings.get("spark.master")
    if master.startswith("local") if master else not _may_have_cluster():
        # On one machine, nothing need listen to the network, and the workers need the Python that has Kleene.
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        settings = {**_QUIET, **settings}
    return SparkSession.builder.config(map=dict(settings)).getOrCreate()


def _may_have_cluster() -> bool:
    defaults = os.path.join(os.environ.get("SPARK_HOME", ""), "conf", "spark-defaults.conf")
    return any(name in os.environ for name in _SIGNS_OF_A_CLUSTER) or os.path.exists(defaults)
