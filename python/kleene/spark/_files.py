"""Finds the files that some paths stand for, on any file system that Spark can read."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote, urlsplit

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession

from .._errors import FileError, UnsupportedError, UsageError

Paths: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"

_LINES = {"nt", "ntriples", "nq", "nquads"}
_PARQUET = {"parquet", "pq"}
_UNSPLITTABLE = {"ttl", "turtle", "n3", "trig", "rdf", "rdfs", "owl", "xml", "json", "jsonld"}
_COMPRESSED = {"gz", "bz2", "zst", "xz"}


class Files(NamedTuple):
    """The URIs of the files of N-Triples and N-Quads, in order, and the paths of the Parquet tables."""

    lines: list[str]
    tables: list[str]


def find(spark: SparkSession, paths: Paths, data_format: str | None) -> Files:
    given = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if not given:
        # A glob that matches nothing must not conform.
        raise UsageError("the list of paths is empty")
    syntax = data_format and data_format.lower().replace("-", "")
    if syntax and syntax not in _LINES | _PARQUET:
        raise UsageError(f"Spark does not read {data_format}: use nt, nquads or parquet")

    found = Files([], [])
    for path in given:
        members = _members(spark, path)
        kinds = {syntax or _extension(uri) for uri in members}
        if kinds <= _PARQUET:
            # The folders of a table may hold one of its columns, so it is read by its own path.
            found.tables.append(_pattern(path))
            continue
        for uri in members:
            kind = syntax or _extension(uri)
            if kind in _UNSPLITTABLE:
                raise UnsupportedError(
                    f"{name_of(uri)}: this syntax cannot be read in pieces; convert it to N-Triples"
                )
            if kind in _PARQUET:
                found.tables.append(literal_path(uri))
            # Beside files that say what they are, one that does not is something else, such as a README.
            elif kind in _LINES or kinds.isdisjoint(_LINES | _PARQUET):
                found.lines.append(uri)
    # A file that is named twice would double its blank nodes.
    return Files(list(dict.fromkeys(found.lines)), found.tables)


def name_of(uri: str) -> str:
    """What messages call a file. It is the same for each way in which Spark spells the URI."""
    parts = urlsplit(uri)
    path = unquote(parts.path)
    return path if parts.scheme == "file" else f"{parts.scheme}://{parts.netloc}{path}"


def literal_path(uri: str) -> str:
    """The path by which Spark finds this very file. It takes no escapes of a URI, but does take globs."""
    parts = urlsplit(uri)
    return f"{parts.scheme}://{parts.netloc}{_without_globs(unquote(parts.path))}"


def _pattern(path: str) -> str:
    """A path is a glob, unless there is a file of just that name."""
    return _without_globs(path) if os.path.exists(path) else path


def _without_globs(path: str) -> str:
    return re.sub(r"[\\{}\[\]*?]", r"\\\g<0>", path)


def _members(spark: SparkSession, path: str) -> list[str]:
    """The URIs of the files at or below a path, in the order in which the command reads a directory."""
    try:
        members = spark.read.option("recursiveFileLookup", "true").text(_pattern(path)).inputFiles()
    except AnalysisException as failure:
        if failure.getCondition() != "PATH_NOT_FOUND":
            raise
        raise FileError(f"{path}: there is no such file") from failure
    if not members:
        raise FileError(f"{path}: Spark finds no file there; it skips names that begin with _ or a dot")
    return sorted(members, key=lambda uri: name_of(uri).split("/"))


def _extension(uri: str) -> str:
    _, *extensions = name_of(uri).rpartition("/")[2].lower().split(".")
    if extensions and extensions[-1] in _COMPRESSED:
        extensions.pop()
    return extensions[-1] if extensions else ""
