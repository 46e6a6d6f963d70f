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
pre {{ background: #f3f3f3; padding: 10px; overflow-x: auto; }} img {{ max-width: 100%; }}
</style></head><body>
<p><a href="index.html">Spatial Potential</a> · <a href="tutorial.html">Tutorial</a> ·
<a href="input.html">Input</a> · <a href="outputs.html">Outputs</a> · <a href="algorithms.html">Algorithms</a></p>
{body}
</body></html>
"""


def pages() -> dict[str, str]:
    texts = {path.stem: path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")}
    texts["index"] = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    # Each dialog's Help opens a page of its own, since some systems drop the anchor from a file's address.
    for name, title, text in re.findall(r"^## `potential:(\w+)`: (.*)\n((?:(?!## ).*\n)*)", texts["algorithms"], re.M):
        texts[
            f"algorithm-{name}"
        ] = f"# {title}\n\nIts id is `potential:{name}`. Parameters in *italics* are advanced.\n{text}"
    return texts


def write_manual(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "docs/images", folder / "images")
    for name, text in pages().items():
        linked = re.sub(r"\]\(([\w/-]+)\.md", r"](\1.html", text).replace("](../README.html", "](index.html")
        body = markdown.markdown(linked, extensions=["tables", "fenced_code", "toc"])
        title = html.escape(text.splitlines()[0].lstrip("# "))
        (folder / f"{name}.html").write_text(PAGE.format(title=title, body=body), encoding="utf-8")


if __name__ == "__main__":
    write_manual(Path(sys.argv[1]))
