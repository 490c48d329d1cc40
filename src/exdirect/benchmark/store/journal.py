"""The journal, which saves each run as it ends, so that no finished run is made twice."""

import contextlib
import json
import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any

from exdirect.benchmark.files import digest
from exdirect.benchmark.store.dependencies import Dependencies
from exdirect.support.locks import FileLock

FORMAT_VERSION = 3


class Journal:
    """The results of a solver entry by run key, from all of its batches, past and present.

    One key can have several, from runs that used other code or were stopped at other targets.
    Runs share their dependencies, which stand on lines of their own, under their digest.
    """

    def __init__(self, folder: Path, stream: IO[bytes]) -> None:
        self._stream = stream
        self._lines: dict[bytes, list[bytes]] = {}
        for path in sorted(folder.glob("*.jsonl")):
            for line in path.read_bytes().splitlines():
                self._lines.setdefault(line.partition(b",")[0], []).append(line)

    def results(self, key: str) -> Iterator[tuple[dict[str, Any], Dependencies]]:
        for result, used in self._values(key):
            for dependencies in islice(self._values(used), 1):
                yield result, dependencies

    def add(self, key: str, result: dict[str, Any], dependencies: Dependencies) -> None:
        used = digest(dependencies)
        if not any(self._values(used)):
            self._append(used, dependencies)
        self._append(key, [result, used])

    def _values(self, key: str) -> Iterator[Any]:
        for line in self._lines.get(f"[{json.dumps(key)}".encode(), ()):
            try:
                _, value, checksum = json.loads(line)
            except ValueError:
                continue  # A torn or altered line only means that its run is done again.
            if checksum == digest(FORMAT_VERSION, key, value):
                yield value

    def _append(self, key: str, value: Any) -> None:
        line = json.dumps([key, value, digest(FORMAT_VERSION, key, value)]).encode()
        self._lines.setdefault(line.partition(b",")[0], []).append(line)
        # The line break comes first, to close a torn line.
        self._stream.write(b"\n" + line)


@contextlib.contextmanager
def open_journal(folder: Path, batch: str) -> Iterator[Journal]:
    """Open it for a batch, after waiting for any job of a killed workflow that still runs it."""
    folder.mkdir(parents=True, exist_ok=True)
    with (
        FileLock(folder / f"{batch}.lock", wait=math.inf),
        (folder / f"{batch}.jsonl").open("ab", buffering=0) as stream,
    ):
        yield Journal(folder, stream)
