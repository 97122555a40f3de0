"""The manual's Python examples run, their assertions hold, and they draw the pictures that their pages show."""

import re

import pytest

import pages


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("page", pages.PAGES, ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(pages.ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    pages.run(page)
    for picture in pages.pictures(page):
        assert (tmp_path / picture).stat().st_size and f"images/{picture})" in page.read_text("utf-8")


@pytest.mark.parametrize("page", sorted(pages.ROOT.glob("docs/**/*.md")), ids=lambda page: page.name)
def test_code_fits_the_width_of_the_site(page):
    blocks = re.findall(r"^```\w*\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    assert [line for block in blocks for line in block.splitlines() if len(line) > 80] == []
