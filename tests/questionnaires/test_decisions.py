"""From screening to significant failures."""

from apps.assets.models import FunctionalFailure
from apps.questionnaires.models import DirectRating, Survey

SCALES = ("safety", "operations", "environment", "finance", "frequency")


def significant():
    return [failure.code for failure in FunctionalFailure.objects.filter(significant=True)]


def rate(api, rest, *levels):
    answers = {scale: {str(code): level for code, level in enumerate(levels, 1)} for scale in SCALES}
    assert api.post(rest + "responses/", {"answers": answers}).status_code == 201


def test_the_kept_items_become_the_rating_survey(make_survey, api, pages, routes, study, failures):
    survey = make_survey(anonymous=True)
    page, rest = routes(survey)
    assert "keeps no item" in api.post(rest + "create-rating/").json()["detail"]
    for _ in range(5):
        api.post(rest + "responses/", {"answers": {"suitability": {"1": 4, "2": 5, "3": 2}}})
    _, second, third = (f"/studies/{study.slug}/survey-items/{item.pk}/" for item in survey.items.all())
    assert "needs a reason" in pages.post(third, {"override": "keep"}).text
    pages.post(third, {"override": "keep", "override_reason": "Neighbours complain"})
    pages.post(second, {"override": "drop", "override_reason": "Covered by item 1"})
    verdicts = [item["verdict"] for item in api.get(rest + "result/").json()["items"]]
    assert verdicts == ["kept", "dropped by override", "kept by override"]

    pages.post(page + "create-rating/")
    rating = Survey.objects.get(kind="risk")
    assert [(item.failure, item.override) for item in rating.items.all()] == [
        (failures[0], ""),
        (failures[2], ""),
    ]
    assert (rating.state, rating.anonymous) == ("draft", True)


def test_marking_adds_the_selected_and_names_those_no_longer_selected(make_survey, api, routes):
    rest = routes(make_survey("risk"))[1]
    rate(api, rest, 4, 1, 1)
    assert api.post(rest + "mark-significant/").json()["significant"] == significant() == ["1"]
    for _ in range(4):
        rate(api, rest, 1, 1, 4)
    marking = api.post(rest + "mark-significant/").json()
    assert (marking["significant"], marking["no_longer_selected"], significant()) == (
        ["3"],
        ["1"],
        ["1", "3"],
    )


def test_the_bootstrap_is_a_job_that_a_new_answer_makes_stale_and_an_override_does_not(
    make_survey, api, routes, run_jobs
):
    survey = make_survey("risk")
    rest = routes(survey)[1]
    assert "needs answers" in api.post(rest + "run/").json()["detail"]
    rate(api, rest, 4, 1, 1)
    assert api.post(rest + "run/", {"seed": 3}).status_code == 202
    run_jobs("questionnaires")
    survey.items.update(override="drop", override_reason="Testing")
    firmness = api.get(rest + "result/").json()["bootstrap"]
    assert (firmness["stale"], firmness["result"]["items"]["1"]["selected_share"]) == (False, 1)
    rate(api, rest, 1, 4, 1)
    assert api.get(rest + "result/").json()["bootstrap"]["stale"]


def test_a_team_rates_failures_directly(pages, api, study, failures):
    page, rest = f"/studies/{study.slug}/direct-ratings/", f"/api/v1/studies/{study.slug}/direct-ratings/"
    pages.post(page)
    first, second, third = DirectRating.objects.all()
    assert api.patch(f"{rest}{first.pk}/", dict.fromkeys(SCALES[:4], "low")).json()["significant"] is False
    api.post(rest + "cells/", {"changes": [{"id": second.pk, "cells": {"finance": "Medium"}}]})
    assert api.patch(f"{rest}{third.pk}/", {"safety": "low"}).json()["significant"] is None
    pages.post(page, {"mark": ""})
    assert significant() == ["2"]
