"""A tree's own probability on the front page, where a plan's may stand beside it."""

import pytest

from apps.faulttrees.analyses import ANALYSIS
from apps.faulttrees.models import FaultTree
from apps.jobs.lifecycle import start_job
from apps.reports.story.summary import Summary
from tests.faulttrees.documents import document, event


@pytest.mark.parametrize(
    ("mission_time", "standing"),
    [
        (1000, "Tree alone: probability 0.09516 at 1,000 h"),
        (1100, "Tree alone: probability 0.00995 at 1,100 h, after a peak of 0.09516"),
    ],
)
def test_a_trees_probability_says_what_it_is_and_does_not_hide_behind_a_test(
    study, run_jobs, mission_time, standing
):
    tested = document(event("A", failure={"kind": "tested", "failure_rate": 1e-4, "test_interval": 1000}))
    tree = FaultTree.objects.create(
        study=study, code="t", name="T", mission_time=mission_time, document=tested
    )
    start_job(ANALYSIS, tree)
    run_jobs()
    assert [row[2] for row in Summary(study).chief_risks().blocks[0].rows] == [standing]
