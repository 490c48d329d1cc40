"""The page's HTML, with the data, the styles and every script inside it."""

import html
import json
from importlib.resources import files
from string import Template

from plotly.offline import get_plotlyjs

from exdirect.benchmark.reproduction import Reproduction
from exdirect.report.page.content import content
from exdirect.report.view import View

# In the order in which they need each other.
SCRIPTS = ("measures", "inference", "elements", "charts", "controls", "views", "page")


def document(results: View, reproduction: Reproduction | None = None) -> str:
    data = json.dumps(content(results, reproduction), separators=(",", ":"), allow_nan=False)
    # Plotly takes about a second to start, and the tables do not wait for it.
    scripts = [*(_asset(f"{name}.js") for name in SCRIPTS), get_plotlyjs()]
    return Template(_asset("page.html")).substitute(
        title=html.escape(results.title),
        author=html.escape(results.author),
        style=_asset("page.css"),
        # With no "<" left, no text of a user's can close the element.
        data=data.replace("<", r"\u003c"),
        scripts="\n".join(f"<script>\n{script}</script>" for script in scripts),
    )


def _asset(name: str) -> str:
    return (files("exdirect.report.page") / "assets" / name).read_text("utf-8")
