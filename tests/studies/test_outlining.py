import json

import pytest

from apps.petrinets.models import PetriNet
from apps.studies.history import FieldChange
from apps.studies.outlining import outlined

WAIT = {"id": "T1", "name": "Delivered", "position": [1, 2], "delay": {"kind": "fixed", "time": 3}}


@pytest.mark.parametrize(
    ("before", "after", "shown"),
    [
        (
            {"transitions": [WAIT]},
            {"transitions": [WAIT | {"delay": {"kind": "fixed", "time": 42}}]},
            ("transitions: Delivered (delay: (time: 3))", "transitions: Delivered (delay: (time: 42))"),
        ),
        (
            {"transitions": [WAIT]},
            {"transitions": [WAIT | {"name": "Arrives"}]},
            ("transitions: Delivered", "transitions: Arrives"),
        ),
        (
            {"arcs": []},
            {"arcs": [{"place": "P1", "is_read": True}]},
            ("", "arcs: (place: P1; is read: Yes)"),
        ),
        ({"places": [WAIT]}, {"places": [WAIT, {"id": "P1"}]}, ("", "places: P1")),
        (["a", "b"], ["b", "a"], ("a, b", "b, a")),
    ],
)
def test_a_documents_change_is_put_in_words(before, after, shown):
    assert outlined(FieldChange("document", "Net", json.dumps(before), json.dumps(after))) == shown


@pytest.mark.parametrize("texts", [("1.50", "2"), ("[draft", "{}"), ("", "[1]"), ("[" * 5000, "[]")])
def test_other_text_stays_as_it_is(texts):
    assert outlined(FieldChange("name", "Name", *texts)) == texts


@pytest.mark.django_db
def test_the_history_page_shows_no_json(study, pages):
    net = PetriNet.objects.create(study=study, name="Net", document={"places": [{"id": "P1", "tokens": 1}]})
    net.document = {"places": [{"id": "P1", "tokens": 2}]}
    net.save()
    shown = "<del>places: P1 (tokens: 1)</del> → <ins>places: P1 (tokens: 2)</ins>"
    assert shown in pages.get(f"/studies/{study.slug}/history/").text
