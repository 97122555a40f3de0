"""Inputs of the kinds that break other libraries, and public files, each with its known optimum."""

import json

import pytest

import check
from support import FAST_METHODS, PAPER_METHODS, ROOT

CASES = ROOT / "tests" / "data" / "cases.json"
PUBLIC_FILES = ROOT.parent / "shared" / "data" / "files.json"


def runs(index, methods):
    if not index.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="the public files are absent"))]
    return [
        pytest.param(case, method, id=f"{case.get('id') or case['file']}-{method}")
        for case in json.loads(index.read_text("utf-8"))
        for method in methods
        if method in FAST_METHODS or case["problem"] in ("max_flow", "matching")
    ]


@pytest.mark.parametrize(("case", "method"), runs(CASES, FAST_METHODS + PAPER_METHODS))
def test_hard_cases(case, method):
    assert check.fault(case, CASES.parent, method) is None


@pytest.mark.parametrize(("case", "method"), runs(PUBLIC_FILES, ["auto", "electrical"]))
def test_public_files(case, method):
    assert check.fault(case, PUBLIC_FILES.parent, method) is None
