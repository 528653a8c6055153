"""The first cases of `python -m tests.security.fuzzing`."""

import random
from functools import partial

import pytest

from apps.reports.archive import write_archive
from tests.security.fuzzing.targets import TARGETS

CASES = {
    "text_table": 2000,
    "spreadsheet": 300,
    "open_psa": 150,
    "pnml": 400,
    "tree_expression": 5000,
    "net_expression": 5000,
    "archive": 12,
}


@pytest.mark.filterwarnings("ignore:::<expression>")
@pytest.mark.parametrize("name", TARGETS)
def test_a_parser_refuses_with_a_problem_or_reads_what_can_be_written_back(world, name):
    target = TARGETS[name]
    if name == "archive":
        target = partial(target, content=write_archive(world.ours.study), owner=world.owner.user)
    accepted = 0
    for number in range(CASES[name]):
        try:
            accepted += target(random.Random(number))
        except Exception as error:
            error.add_note(f"python -m tests.security.fuzzing {name} --first {number} --cases 1")
            raise
    assert CASES[name] / 20 < accepted < CASES[name]
