"""Reading text as users save it, and writing results so that no half-written file is seen."""

import codecs
import hashlib
import json
import lzma
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

COMPRESSED = ".xz"


class StudyError(Exception):
    """A fault in a study's input or stored results, with a message meant for the user."""


def stored(path: Path) -> Path:
    """The file itself, or its compressed form NAME.xz if only that exists."""
    compressed = path.with_name(path.name + COMPRESSED)
    return compressed if compressed.exists() and not path.exists() else path


def read_text(path: Path) -> str:
    """Decode UTF-8 or UTF-16, with or without a byte-order mark, and unify the line ends."""
    data = path.read_bytes()
    if path.suffix == COMPRESSED:
        try:
            data = lzma.decompress(data)
        except lzma.LZMAError as error:
            raise StudyError(f"{path} is damaged: {error}.") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise StudyError(f"{path}, line {line}: not UTF-8 or UTF-16. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_text(path: Path, text: str) -> None:
    """Replace the file in one step, creating its folder if need be.

    A name that ends in .xz gets compressed, with no date in it: the same text gives the same bytes.
    """
    data = lzma.compress(text.encode()) if path.suffix == COMPRESSED else text.encode()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    with naming(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Name the file when it cannot be written: a full disk's own error names none."""
    try:
        yield
    except OSError as error:
        raise StudyError(f"{path} cannot be written: {error.strerror or error}.") from None


def write_document(
    path: Path, kind: str, version: int, content: dict[str, Any], *, indent: int | None = 1
) -> None:
    """Write JSON that names its own format. A large document is quicker with no `indent`."""
    document = {"format": kind, "format_version": version, **content}
    write_text(path, json.dumps(document, indent=indent, ensure_ascii=False) + "\n")


def read_document(path: Path, kind: str, version: int, remedy: str) -> dict[str, Any]:
    """Read what `write_document` wrote in formats up to `version`, or say how to mend it."""
    path = stored(path)
    try:
        document = json.loads(read_text(path))
    except FileNotFoundError:
        raise StudyError(f"{path} is missing. {remedy}") from None
    except (ValueError, StudyError):
        raise StudyError(f"{path} is truncated or is not an {kind} file. {remedy}") from None
    if not isinstance(document, dict) or document.pop("format", None) != kind:
        raise StudyError(f"{path} is not an {kind} file. {remedy}")
    found = document.pop("format_version", None)
    if found not in range(1, version + 1):
        raise StudyError(
            f"{path} has format version {found}, and this release reads up to {version}. "
            f"Upgrade exdirect, or: {remedy}"
        )
    return document


def digest(*parts: object) -> str:
    """Sixteen hexadecimal digits that change with any of the parts, which JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def content_digest(path: Path) -> str | None:
    """Of a file's bytes; None if it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
