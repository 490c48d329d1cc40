"""The subcommands that make and change a study folder."""

import shlex
import sys
from pathlib import Path

from exdirect.benchmark import scaffold
from exdirect.benchmark.extras import advice_on


def init(folder: Path) -> None:
    """Lay out a study folder, and say what to do next."""
    scaffold.lay_out(folder)
    print(
        "The study is laid out. To make its report:\n\n"
        f"    cd {shlex.quote(str(folder.absolute()))}\n"
        "    snakemake --cores 8    # add --config preset=smoke for a quick try"
    )
    if advice := advice_on("workflow"):
        print(f"\n{advice}", file=sys.stderr)
