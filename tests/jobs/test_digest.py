import hashlib
import json

import pytest

from apps.jobs.kinds import KINDS

ROWS = [{"z": number + 0.5, "名": [None, True, 'a "b"'], "a": {}} for number in range(33)]


@pytest.mark.parametrize(
    "frozen", [None, 1.5, "車", [], {}, ROWS[:16], ROWS, {"b": {"y": ROWS, "x": []}, "é": {}, "a": [[]]}]
)
def test_a_digest_is_that_of_the_whole_text_as_stored_results_have_it(frozen):
    kind = KINDS["plans.search"]
    text = json.dumps([kind.revision, frozen], sort_keys=True)
    assert kind.digest(json.dumps(frozen)) == hashlib.sha256(text.encode()).hexdigest()
