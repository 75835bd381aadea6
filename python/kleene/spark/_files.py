"""Which files some paths stand for. What is left of a graph may conform, so no file is lost without an error."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from pyspark.sql import SparkSession

from .._errors import FileError, UnsupportedError, UsageError, warn
from ._storage import File, Storage, name_of

Paths: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"

_LINES = {"nt", "ntriples", "nq", "nquads"}
_PARQUET = {"parquet", "pq"}
_UNSPLITTABLE = {"ttl", "turtle", "n3", "trig", "rdf", "rdfs", "rdfxml", "owl", "xml", "json", "jsonld"}
_COMPRESSED = {"gz", "bz2", "zst", "xz"}
# How the names begin that Spark takes for bookkeeping.
_HIDDEN = ("_", ".")

# A stream of bzip2 ends in these 48 bits, a checksum of 32, and up to 7 that fill the last byte.
_BZIP2_END = 0x177245385090
_BZIP2_END_BYTES = 11


class Files(NamedTuple):
    """The URIs of the files of N-Triples and N-Quads, in order, and those of the Parquet files."""

    lines: list[str]
    parquet: list[str]


def find(spark: SparkSession, paths: Paths, data_format: str | None) -> Files:
    given = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if not given:
        # A glob that matches nothing must not conform.
        raise UsageError("the list of paths is empty")
    syntax = data_format and _bare(data_format)
    if syntax and syntax not in _LINES | _PARQUET:
        raise UsageError(f"Spark does not read {data_format}: use nt, nquads or parquet")

    storage = Storage(spark)
    # A file that is named twice, or through a link, would double its blank nodes.
    distinct: dict[str, File] = {}
    for path in given:
        for file in _data_files(storage, path):
            is_local = file.uri.startswith("file:")
            distinct.setdefault(os.path.realpath(name_of(file.uri)) if is_local else file.uri, file)

    found = Files([], [])
    for file in distinct.values():
        kind = syntax or _extensions(file)[0]
        _check(storage, file, kind)
        (found.parquet if kind in _PARQUET else found.lines).append(file.uri)
    return found


def _data_files(storage: Storage, path: str) -> list[File]:
    files = []
    for match in storage.matches(path):
        members = [match] if isinstance(match, File) else match
        # Spark marks the directories that it has written with files such as `_SUCCESS`.
        members = [it for it in members if _has_known_syntax(it) or not _base_name(it).startswith(_HIDDEN)]
        # Beside files that say what they are, one that does not is something else, such as a README.
        files += [it for it in members if _has_known_syntax(it)] or members
    if not files:
        raise FileError(f"{path}: there are no files of data there")
    return files


def _check(storage: Storage, file: File, kind: str) -> None:
    """Refuses what Spark would misread, or skip."""
    name = name_of(file.uri)
    _, compression = _extensions(file)
    if kind in _UNSPLITTABLE:
        raise UnsupportedError(f"{name}: this syntax cannot be read in pieces; convert it to N-Triples")
    if compression == "xz":
        raise UnsupportedError(f"{name}: Spark does not read xz; use gzip, bzip2 or zstd")
    if _base_name(file).startswith(_HIDDEN):
        raise FileError(f"{name}: Spark does not read a file whose name begins with _ or a dot")
    if ":" in _base_name(file):
        raise FileError(f"{name}: Spark does not read a file with a colon in its name")
    if compression == "bz2" and not _is_whole_bzip2(storage, file):
        raise FileError(f"{name}: this is not bzip2, or it is cut short")
    if file.size == 0:
        warn([f"{name} is empty: it holds no triples"])


def _is_whole_bzip2(storage: Storage, file: File) -> bool:
    """Hadoop looks only for blocks, and so takes anything else for a file without lines."""
    if file.size < _BZIP2_END_BYTES or storage.read(file, 0, 3) != b"BZh":
        return False
    end = int.from_bytes(storage.read(file, file.size - _BZIP2_END_BYTES, _BZIP2_END_BYTES), "big")
    return any((end >> (32 + filling)) % 2**48 == _BZIP2_END for filling in range(8))


def _has_known_syntax(file: File) -> bool:
    return _extensions(file)[0] in _LINES | _PARQUET | _UNSPLITTABLE


def _base_name(file: File) -> str:
    return name_of(file.uri).rpartition("/")[2]


def _extensions(file: File) -> tuple[str, str]:
    """That of the syntax and that of the compression. Either may be empty."""
    _, *extensions = _bare(_base_name(file)).split(".")
    compression = extensions.pop() if extensions and extensions[-1] in _COMPRESSED else ""
    return extensions[-1] if extensions else "", compression


def _bare(name: str) -> str:
    return name.lower().replace("-", "")
