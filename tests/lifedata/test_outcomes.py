import pytest

from apps.lifedata.engine.files import read_sample
from apps.lifedata.engine.records import Usage


@pytest.mark.parametrize(
    "text",
    [
        "Age,Reason for removal\n10,Preventive\n20,Failed\n",
        # A status gives the outcome before a reason does.
        "Age,Reason,Status\n10,Failed,S\n20,Preventive,F\n",
    ],
)
def test_the_outcome_is_read_from_a_work_orders_words(text):
    sample, _ = read_sample(text.encode(), Usage())
    assert (list(sample.working), list(sample.failed)) == ([10, 20], [False, True])
