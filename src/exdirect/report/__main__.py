"""The commands behind the workflow's report rules."""

import argparse
import json
import sys
from pathlib import Path

from exdirect.benchmark.files import StudyError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m exdirect.report", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose, arguments in (
        ("draw", "write figures/ and tables/ into a folder", ("summary", "folder")),
        ("previews", "write the README's pictures into a folder", ("summary", "folder")),
        ("typeset", "compile the paper with what was drawn", ("paper", "folder", "pdf")),
    ):
        command = commands.add_parser(name, help=purpose)
        for argument in arguments:
            command.add_argument(argument, type=Path)
        if name == "draw":
            command.add_argument("--settings", default="", help="a preset's two keys, as JSON")
            command.add_argument("--base", default=".", help="the Snakefile's folder")
            command.add_argument("--config", default="{}", help="Snakemake's --config, as JSON")
    return parser


def main() -> None:
    given = _parser().parse_args()
    # Importing the plotting libraries takes longer than typesetting does.
    if given.command == "typeset":
        from exdirect.report.typeset import typeset

        print(typeset(given.paper, given.folder, given.pdf))
    else:
        from exdirect.report.drawing import draw, draw_previews
        from exdirect.report.options import from_json

        if given.command == "draw":
            settings, config = from_json(given.settings), json.loads(given.config)
            replays = []
            if settings.placements:
                from exdirect.benchmark.running.plan import Plan
                from exdirect.benchmark.running.replay import replay
                from exdirect.benchmark.summary import read_summary

                summary, plan = read_summary(given.summary), Plan(given.base, config)
                requests, kept = (
                    settings.for_study(summary.study).placements,
                    given.folder / "placements",
                )
                replays = replay(plan, summary, requests, settings.replay_seconds, kept)
            draw(given.summary, given.folder, settings, replays, Path("results", "reference"))
        else:
            draw_previews(given.summary, given.folder)


if __name__ == "__main__":
    try:
        main()
    except StudyError as error:
        sys.exit(f"error: {error}")
