"""Write a summary's page, one HTML file that opens offline."""

import argparse
import sys
from pathlib import Path

from exdirect.benchmark.files import StudyError, write_text
from exdirect.benchmark.summary import read_summary
from exdirect.report.options import from_json
from exdirect.report.page.document import document
from exdirect.report.view import View


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m exdirect.report.page", description=__doc__)
    parser.add_argument("summary", type=Path, help="the summary's folder")
    parser.add_argument("page", type=Path, help="the file to write")
    parser.add_argument("--settings", default="", help="a preset's report and figures, as JSON")
    given = parser.parse_args()
    try:
        results = View(read_summary(given.summary), from_json(given.settings))
        write_text(given.page, document(results))
    except (StudyError, OSError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
