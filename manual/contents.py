"""The site's navigation. It stands here so that docs/index.md stays plain Markdown."""

from sphinx.application import Sphinx

SECTIONS = {
    "Start": ["first-run", "briefing"],
    "How to": ["own-data", "data", "update", "verdict", "explain", "research", "writing-a-model"],
    "Methods": ["methods", "hlw", "hlw-bayes", "world-trend", "other-methods"],
    "Reference": ["commands", "python", "files", "configs", "validation", "development"],
}


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """Append a hidden table of contents for each section to the front page."""
    if name == app.config.root_doc:
        for caption, pages in SECTIONS.items():
            lines = ["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```"]
            source[0] += "\n\n" + "\n".join(lines)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
