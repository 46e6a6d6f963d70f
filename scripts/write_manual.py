"""Writes the README and docs/ as the HTML manual that the plugin ships: write_manual.py FOLDER"""

from __future__ import annotations

import html
import re
import shutil
import sys
from pathlib import Path

import markdown

ROOT = Path(__file__).parents[1]
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>
<style>
body {{ font: 16px/1.5 sans-serif; max-width: 900px; margin: 18px auto; padding: 0 18px; color: #1c1c1c; }}
table {{ border-collapse: collapse; }} th, td {{ padding: 4px 10px; border-bottom: 1px solid #ddd; text-align: left; }}
pre {{ background: #f3f3f3; padding: 10px; overflow-x: auto; font-size: 12px; }}
img {{ max-width: 100%; border: 1px solid #ddd; }}
nav {{ font-size: 14px; border-bottom: 1px solid #ddd; padding-bottom: 8px; }} nav p {{ margin: 2px 0; }}
</style></head><body>
<nav><p><a href="index.html">Spatial Potential</a></p>
{navigation}</nav>
{body}
</body></html>
"""
LEGEND = 'Parameters in *italics* are under "Advanced", and outputs marked • are made by default.'


def navigation(readme: str) -> str:
    """A line for each of the README's tables of pages."""
    lines = []
    for part in readme.split("\n### ")[1:]:
        links = re.findall(r"^\| \[(.*?)\]\(docs/(.*?)\.md\)", part, re.M)
        anchors = " · ".join(f'<a href="{page}.html">{html.escape(title)}</a>' for title, page in links)
        lines.append(f"<p><b>{part.splitlines()[0]}:</b> {anchors}</p>")
    return "\n".join(lines)


def in_full(section: str, reference: str) -> str:
    """An algorithm's part of the reference, with a row of its own for each shared parameter."""
    described = re.findall(r'^\| <a id="(.*?)"></a>\S+ \| (.*?) \| (.*) \|$', reference, re.M)
    shared = {anchor: (default, meaning) for anchor, default, meaning in described}

    def rows(links: re.Match[str]) -> str:
        lines = []
        for italic, name, anchor, own in re.findall(r"(\*?)\[(.*?)\]\(#(.*?)\)\*?(?: \(here: (.*?)\))?", links[1]):
            default, meaning = shared[anchor]
            lines.append(f"| {italic}{name}{italic} | {'' if own == 'unset' else own or default} | {meaning} |")
        return "\n".join(lines)

    return re.sub(r"^\| Shared \| \| (.*) \|$", rows, section, flags=re.M)


def pages(readme: str) -> dict[str, str]:
    texts = {path.stem: path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")}
    texts["index"] = readme.replace("](docs/", "](")
    # Each dialog's Help opens a page of its own, since some systems drop the anchor from a file's address.
    reference = texts["algorithms"]
    for name, title, text in re.findall(r"^## `potential:(\w+)`: (.*)\n((?:(?!## ).*\n)*)", reference, re.M):
        texts[f"algorithm-{name}"] = f"# {title}\n\nIts id is `potential:{name}`. {LEGEND}\n{in_full(text, reference)}"
    return texts


def write_manual(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "docs/images", folder / "images")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for name, text in pages(readme).items():
        linked = re.sub(r"\]\(([\w-]+)\.md", r"](\1.html", text.replace("](../README.md", "](index.md"))
        body = markdown.markdown(linked, extensions=["tables", "fenced_code", "toc"])
        title = html.escape(text.splitlines()[0].lstrip("# "))
        page = PAGE.format(title=title, navigation=navigation(readme), body=body)
        (folder / f"{name}.html").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    write_manual(Path(sys.argv[1]))
