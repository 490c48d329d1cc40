"""What the report and the page depend on besides the summary, read without importing it."""

from exdirect.benchmark.config.installation import version
from exdirect.benchmark.config.sources import PACKAGE
from exdirect.benchmark.files import digest, read_text


def drawing_fingerprint(settings: str) -> str:
    files = sorted((PACKAGE / "report").rglob("[!.]*.py"))
    files += sorted((PACKAGE / "benchmark" / "statistics").glob("*.py"))
    return digest(
        [read_text(file) for file in files], version("matplotlib"), version("seaborn"), settings
    )


def page_fingerprint(settings: str) -> str:
    assets = sorted((PACKAGE / "report" / "page" / "assets").glob("[!.]*"))
    return digest(drawing_fingerprint(settings), list(map(read_text, assets)), version("plotly"))
