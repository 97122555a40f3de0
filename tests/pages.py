"""Runs the Python examples of the manual. As a program, it draws their pictures into the current folder."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A page that never imports the package has only fragments.
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if re.search(r"^(import|from) ohmflow", page.read_text("utf-8"), re.MULTILINE)
]


def run(page):
    text, names = page.read_text("utf-8"), {}
    for example in EXAMPLE.finditer(text):
        # Padding makes a traceback give the page's own line numbers.
        exec(compile("\n" * text.count("\n", 0, example.start(1)) + example[1], page, "exec"), names)


def pictures(page):
    return set(re.findall(r'savefig\("(.*?)"', page.read_text("utf-8")))


if __name__ == "__main__":
    import matplotlib

    matplotlib.use("agg")
    matplotlib.rcParams.update({"savefig.dpi": 80, "savefig.bbox": "tight"})
    for page in filter(pictures, PAGES):
        run(page)
