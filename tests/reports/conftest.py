import pytest

from apps.reports.restoring import copy_study


@pytest.fixture
def metro(example, run_jobs, owner):
    """The owner's copy of the metro example, with all its results."""
    original = example("metro-emu")
    run_jobs()
    return copy_study(original, owner, "Metro")
