"""Give each script of examples/ a page of the site, and lead the manual's links there."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

EXAMPLES = Path(__file__).parents[1] / "examples"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for script in sorted(EXAMPLES.glob("*.py")):
        text = f"# `{script.name}`\n\n```python\n{script.read_text(encoding='utf-8')}```\n"
        place = f"examples/{script.stem}.md"
        files.append(
            File.generated(config, place, content=text, inclusion=InclusionLevel.NOT_IN_NAV)
        )
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return re.sub(r"\]\(\.\./(examples/\w+)\.py\)", r"](\1.md)", markdown)
