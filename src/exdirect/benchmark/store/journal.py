"""The journal, which saves each run as it ends, so that no finished run is made twice."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from exdirect.benchmark.files import digest, naming
from exdirect.benchmark.store.dependencies import Dependencies
from exdirect.benchmark.store.outcomes import Outcome

FORMAT_VERSION = 4


class Journal:
    """The outcomes of a solver entry by run key, from all of its batches, past and present.

    One key can have several, from runs that used other code or were stopped at other targets.
    Runs share their dependencies, which stand on lines of their own, under their digest. New lines
    go to `path`, and the other batches' files are beside it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._lines: dict[bytes, list[bytes]] = {}
        path.touch()
        for each in sorted(path.parent.glob("*.jsonl")):
            for line in each.read_bytes().splitlines():
                self._lines.setdefault(line.partition(b",")[0], []).append(line)

    def outcomes(self, key: str) -> Iterator[tuple[Outcome, Dependencies]]:
        for fields, used in self._values(key):
            for dependencies in islice(self._values(used), 1):
                yield Outcome(**fields), dependencies

    def add(self, outcome: Outcome, dependencies: Dependencies) -> None:
        used = digest(dependencies)
        if not list(self._values(used)):
            self._append(used, dependencies)
        self._append(outcome.key, [vars(outcome) | {"error": ""}, used])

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
        with naming(self.path), self.path.open("ab") as stream:
            stream.write(b"\n" + line)  # The line break comes first, to close a torn line.
