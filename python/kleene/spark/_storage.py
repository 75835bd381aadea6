"""The driver's view of any file system that Spark can read.

PySpark has no call for this, so these go to Hadoop's classes in the JVM. Spark's own listing would not do: it
leaves some names out without a word.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import unquote, urlsplit

from .._errors import FileError

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


class File(NamedTuple):
    uri: str
    size: int


def name_of(uri: str) -> str:
    """What messages call a file. It is the same for each way in which Spark spells the URI."""
    parts = urlsplit(uri)
    path = unquote(parts.path)
    return path if parts.scheme == "file" else f"{parts.scheme}://{parts.netloc}{path}"


def plain_path(uri: str) -> str:
    """A URI as Hadoop takes it, which is without escapes."""
    parts = urlsplit(uri)
    return f"{parts.scheme}://{parts.netloc}{unquote(parts.path)}"


def without_globs(path: str) -> str:
    """The glob that matches only this path."""
    return re.sub(r"[\\{}\[\]*?]", r"\\\g<0>", path)


class Storage:
    def __init__(self, spark: SparkSession) -> None:
        self._jvm: Any = spark._jvm
        self._settings: Any = spark._jsparkSession.sessionState().newHadoopConf()

    def matches(self, path: str) -> list[File | list[File]]:
        """Each file that a path or a glob names, and for each directory the files below it, in order."""
        system, location = self._locate(path)
        # A path is a glob only if there is no file of just that name.
        if system.exists(location):
            statuses = [system.getFileStatus(location)]
        else:
            statuses = list(system.globStatus(location) or [])
        if not statuses:
            raise FileError(f"{path}: there is no such file")
        return [list(self._below(system, it)) if it.isDirectory() else self._file(it) for it in statuses]

    def read(self, file: File, start: int, count: int) -> bytes:
        system, location = self._locate(plain_path(file.uri))
        stream = system.open(location)
        try:
            stream.seek(start)
            return bytes(stream.readNBytes(count))
        finally:
            stream.close()

    def _below(self, system: Any, directory: Any) -> Iterator[File]:
        """As on one machine, hidden names are skipped, and a link to a directory is not entered."""
        members = {it.getPath().getName(): it for it in system.listStatus(directory.getPath())}
        for name, status in sorted(members.items()):
            if name.startswith("."):
                continue
            file = self._file(status)
            if not status.isDirectory():
                yield file
            elif not os.path.islink(name_of(file.uri)):
                yield from self._below(system, status)

    def _locate(self, path: str) -> tuple[Any, Any]:
        location = self._jvm.org.apache.hadoop.fs.Path(path)
        return location.getFileSystem(self._settings), location

    def _file(self, status: Any) -> File:
        uri = status.getPath().toUri().toASCIIString()
        # Java writes `file:/x`, which is not how the command spells the base of that file.
        return File(re.sub("^file:/(?!/)", "file:///", uri), status.getLen())
