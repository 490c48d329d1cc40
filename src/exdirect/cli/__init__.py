"""The `exdirect` command, which docs/commands.md describes."""

import os
import sys
import traceback
from collections.abc import Sequence
from pkgutil import resolve_name

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.run import RUN_ENVIRONMENT
from exdirect.cli.parser import parse


def main(argv: Sequence[str] | None = None, *, command: str | None = None) -> int:
    """Run the subcommand that `argv`, by default the command line, names.

    With `command`, `argv` has only that subcommand's arguments.
    """
    words = [*([command] if command else []), *(sys.argv[1:] if argv is None else argv)]
    if argv is None and words[:1] == ["try"]:
        _restart_as_in_a_study(words)
    function, arguments = parse(words)
    try:
        return resolve_name(function)(**arguments) or 0
    except StudyError as error:
        if error.__cause__ is not None:
            traceback.print_exception(error.__cause__)
        sys.exit(f"Error: {error}")
    except OSError as error:
        if error.filename is None:
            raise
        sys.exit(f"Error: {error.filename}: {error.strerror}.")
    except ModuleNotFoundError:
        from exdirect.benchmark.config.extras import advice_on

        if advice := advice_on("benchmark"):
            sys.exit(f"Error: {advice}")
        raise


def _restart_as_in_a_study(words: list[str]) -> None:
    """Become a new interpreter with a study's environment, unless a debugger would be lost."""
    from exdirect.benchmark.running.cpu import avx2_environment

    environment = os.environ | RUN_ENVIRONMENT | avx2_environment()
    if os.name == "posix" and not sys.gettrace() and environment != os.environ:
        command = [sys.executable, "-P", "-X", "utf8", "-m", "exdirect.cli", *words]
        os.execve(sys.executable, command, environment)
