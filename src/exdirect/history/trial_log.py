"""The trial log: a header line and then a line a finished trial, each a JSON object."""

import hashlib
import json
import math
import os
import time
from collections.abc import Collection, Iterable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from exdirect.history.tables import trial_table
from exdirect.history.trial import Trial
from exdirect.inputs.space import numbered
from exdirect.support.checks import numbers
from exdirect.support.lazy import pd
from exdirect.support.locks import FileLock

FORMAT = "exdirect trial log"
FORMAT_VERSION = 1
SYNC_SECONDS = 1.0
"""Every line is handed to the system at once; trials faster than this share a sync to disk."""
PROBLEM = "problem."
"""Leads the header's keys that identify the problem."""
LIMITS = f"{PROBLEM}limits"
_IF_ABSENT: dict[str, Any] = {"integers": []}


class TrialLog:
    """Locks a log, reads what it holds, and appends to it.

    Args:
        path: The file, which is made if there is none.
        settings: The header's fields. A log that has other values for them is refused.
        unchecked: The keys of `settings` in which the log may differ.

    Attributes:
        trials: The logged trials.
        before_restart: How many of them came before the search last started anew.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        settings: dict[str, Any],
        unchecked: Collection[str] = (),
    ) -> None:
        self.path = Path(path).expanduser().absolute()
        self._last_sync = -math.inf
        header = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, **settings}) + "\n"
        self._header = header.encode()
        self._mark: dict[str, bool] = {}
        self._wanted = {k: v for k, v in json.loads(header).items() if k not in unchecked}
        self._held: FileLock | None = None
        self.trials, self.before_restart = self._open()
        self._count = len(self.trials)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_held": None, "_last_sync": -math.inf}

    def read_on(self) -> list[Trial]:
        """The trials that another object has appended since this one last wrote."""
        trials = _parse(self.path, self.path.read_bytes())[1] if self.path.exists() else []
        new, self._count = trials[self._count :], len(trials)
        return new

    def hold(self) -> None:
        """Take the lock again, after `release` or in a copy of this object."""
        if self._held is None and len(self._open()[0]) > self._count:
            self.release()
            raise RuntimeError(
                f"Another run has added trials to {self.path}. Make or load this one again, "
                "so that it takes them in."
            )

    def release(self) -> None:
        """Leave the file to other runs."""
        if self._held is not None:
            self._held.release()
        self._held = None

    def _lock(self, path: Path) -> FileLock:
        try:
            lock = FileLock(path)
        except BlockingIOError as holder:
            raise BlockingIOError(
                f"{self.path} is in use as the log of {holder}, and two runs would both pay for "
                "every trial. End that run first (an Optimizer by its stop()), or give log= "
                "another path."
            ) from None
        lock.stop_sharing()
        return lock

    def _open(self) -> tuple[list[Trial], int]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._held = self._lock(self.path)
        try:
            return self._read()
        except BaseException:
            self.release()
            raise

    def _read(self) -> tuple[list[Trial], int]:
        data = self.path.read_bytes()
        if self._header.startswith(data):
            self._write(self._header[len(data) :] if data else b"")
            return [], 0
        stored, trials, before_restart, lines = _parse(self.path, data)
        _check_settings(self.path, _IF_ABSENT | stored, _IF_ABSENT | self._wanted)
        whole = "".join(f"{line}\n" for line in lines).encode()
        if data != whole:
            # Appending needs UTF-8 and a whole last line.
            draft = self.path.with_name(f"{self.path.name}.{os.getpid()}.tmp")
            with draft.open("wb") as stream:
                stream.write(whole)
                stream.flush()
                os.fsync(stream.fileno())
            lock = self._lock(draft)
            draft.replace(self.path.resolve())
            self._held = lock
        self._write(b"")
        return trials, before_restart

    def mark_restart(self) -> None:
        """Have the next line say that a search started anew from all trials above it."""
        self._mark = {"restart": True}

    def append(self, trials: Iterable[Trial]) -> None:
        """Add finished trials."""
        rows = list(map(_row, trials))
        if rows:
            rows[0] |= self._mark
            self._write("".join(f"{json.dumps(row)}\n" for row in rows).encode())
            self._mark, self._count = {}, self._count + len(rows)

    def _write(self, data: bytes) -> None:
        with self.path.open("ab") as stream:
            stream.write(data if stream.tell() else self._header + data)
            if time.monotonic() - self._last_sync >= SYNC_SECONDS:
                stream.flush()
                os.fsync(stream.fileno())
                self._last_sync = time.monotonic()


def _row(trial: Trial) -> dict[str, Any]:
    x, objective, constraints, extras, turn = trial
    row: dict[str, Any] = {"x": x.tolist(), "objective": objective}
    row["constraints"] = constraints.tolist()
    if extras:
        row["extras"] = extras
    if turn:
        row["trial"], row["begun"] = turn
    return row


def read_log(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """The trials of a log in the order that they finished, without running anything.

    The columns are the variables, `objective`, `g1`…`gm` and any extras. `attrs` holds the header.
    """
    file = Path(path).expanduser()
    header, trials, _, _ = _parse(file, file.read_bytes())
    table = trial_table(trials, header.get("names") or numbered(len(header["bounds"])))
    table.attrs.update(header.items())
    return table


def is_log(path: Path) -> bool:
    """Whether the file starts like a trial log."""
    with path.open("rb") as stream:
        return f'"format": "{FORMAT}"' in _decoded(stream.read(400))


def _decoded(data: bytes) -> str:
    return data.decode(json.detect_encoding(data), errors="replace")


def _parse(path: Path, data: bytes) -> tuple[dict[str, Any], list[Trial], int, list[str]]:
    """The header, the trials, how many precede the last restart, and the lines that hold them.

    A torn last line is left out.
    """
    numbered_lines = enumerate(_decoded(data).splitlines(), 1)
    lines = [(number, line) for number, line in numbered_lines if line.strip()]
    header = _header(path, lines[0][1] if lines else "")
    trials: list[Trial] = []
    before_restart = 0
    for number, line in lines[1:]:
        try:
            row = json.loads(line)
            x = numbers("x", row["x"]).reshape(len(header["bounds"]))
            constraints = numbers("constraints", row["constraints"]).reshape(-1)
            turn = (int(row["trial"]), int(row["begun"])) if "begun" in row else None
            extras = dict(row.get("extras", {}))
            trials.append(Trial(x, float(row["objective"]), constraints, extras, turn))
            if row.get("restart"):
                before_restart = len(trials) - 1
        except (ValueError, TypeError, KeyError):
            if number != lines[-1][0]:
                raise ValueError(
                    f"{path}, line {number}: this is not a trial. Mend the line, or delete it."
                ) from None
    return header, trials, before_restart, [line for _, line in lines[: 1 + len(trials)]]


def _header(path: Path, line: str) -> dict[str, Any]:
    try:
        header = json.loads(line)
    except ValueError:
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT or "bounds" not in header:
        raise ValueError(f"{path} is not an {FORMAT}. Give log= another path.")
    if header.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise ValueError(
            f"{path} has format version {header.get('format_version')}, and this release reads "
            f"up to {FORMAT_VERSION}. Upgrade exdirect."
        )
    return header


def _check_settings(path: Path, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
    # Another problem comes first, since known= is then no remedy.
    for key in sorted(wanted, key=lambda key: not key.startswith(PROBLEM)):
        shared = key in stored and key != "format_version"
        if shared and json.dumps(stored[key]) != json.dumps(wanted[key]):
            remedy = " If the functions are the same, known= takes in this log's trials."
            remedy = "" if key.startswith(PROBLEM) else remedy
            raise ValueError(
                f"{path} is the log of another run: it has {key} = {stored[key]}, and this call "
                f"has {wanted[key]}. Repeat its settings, or give log= another path.{remedy}"
            )


def describe(value: object) -> object:
    """Plain data as JSON can hold it, long arrays by a digest; anything else by its type alone."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray | np.generic):
        if value.size > 100 and value.dtype.kind in "biuf":
            return hashlib.sha256(np.ascontiguousarray(value).tobytes()).hexdigest()
        value = value.tolist()
    if is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, tuple | list):
        return [describe(item) for item in value]
    if isinstance(value, dict):
        pairs = [(json.dumps(describe(key)), describe(item)) for key, item in value.items()]
        return dict(sorted(pairs, key=lambda pair: pair[0]))
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return value if isinstance(value, int | float | str | None) else type(value).__name__
