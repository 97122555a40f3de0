"""The manual's Python examples run, their assertions hold, and they draw the pictures that their pages show."""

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
