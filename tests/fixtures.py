"""Fixtures and settings for the tests of every package."""

from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

settings.register_profile("winduq", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("winduq")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data and studies beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return SHARED
