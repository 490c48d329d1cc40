"""What the report and the page depend on besides the summary, read without importing it."""

from exdirect.benchmark.files import read_text
from exdirect.benchmark.fingerprints import PACKAGE, digest
from exdirect.benchmark.installation import version


def drawing_fingerprint(settings: str) -> str:
    files = sorted((PACKAGE / "report").rglob("[!.]*.py"))
    files += [PACKAGE / "benchmark" / "published.py"]
    files += sorted((PACKAGE / "benchmark" / "statistics").glob("*.py"))
    return digest(
        [read_text(file) for file in files], version("matplotlib"), version("seaborn"), settings
    )


def page_fingerprint(settings: str) -> str:
    assets = sorted((PACKAGE / "report" / "page" / "assets").glob("[!.]*"))
    return digest(drawing_fingerprint(settings), list(map(read_text, assets)), version("plotly"))
