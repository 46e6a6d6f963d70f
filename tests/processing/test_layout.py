"""The source keeps to the layers of docs/architecture.md."""

import re

import pytest
from harness import ROOT

SOURCE = (".h", ".cpp", ".py")
LAYERS = {
    "engine": "base linalg spatial model covariance inference prediction workflow siting search io example".split(),
    "processing": "include host geo input output report steps algorithms entry".split(),
}


@pytest.mark.parametrize("part", LAYERS)
def test_no_folder_includes_a_later_one(part):
    rank = {"gpm": -1, "include": -1, **{name: k for k, name in enumerate(LAYERS[part])}}
    sources = [path for pattern in ("*.h", "*.cpp") for path in (ROOT / part).rglob(pattern)]
    upward = [
        (path.name, folder)
        for path in sources
        for folder in re.findall(r'#include "(\w+)/', path.read_text())
        if rank[folder] > rank[path.relative_to(ROOT / part).parts[0]]
    ]
    assert sources and upward == []


def test_linalg_knows_nothing_of_the_model():
    text = "".join(path.read_text() for path in (ROOT / "engine/linalg").iterdir())
    assert set(re.findall(r'"gpm/(\w+)', text)) == {"core"}


def test_few_files_know_the_scale():
    sources = [
        path
        for part in ("engine", "processing", "plugin")
        for path in (ROOT / part).rglob("*")
        if path.suffix in SOURCE
    ]
    names_a_scale = re.compile(r"logarithmic|linear scale|\bScale::", re.IGNORECASE)
    knowing = {path.name for path in sources if "include" not in path.parts and names_a_scale.search(path.read_text())}
    row = re.search(r"^\| The scale .*", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)[0]
    assert knowing == set(re.findall(r"`\w+/(\w+\.\w+)`", row)) and len(knowing) <= 10
