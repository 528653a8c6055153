import json

from apps.questionnaires import lifecycle
from apps.questionnaires.models import Invitation, Response, Survey
from apps.reports.snapshot import take_snapshot
from apps.reports.story.search import search
from apps.studies.history import StudyHistory

FIRST = "answer:suitability:1"


def test_personal_links_leave_no_trace_on_a_response_or_in_the_history(
    make_survey, respondent, invite, study
):
    survey = make_survey(anonymous=True)
    invitation = invite(survey, "Ann")
    changes = len(StudyHistory(study))
    assert respondent(invitation).submit({FIRST: 5, "name": "Ann"})["state"] == "done"
    response = Response.objects.get()
    assert (response.invitation, response.name, response.submitted_at, response.sequence) == (
        None,
        "",
        None,
        0,
    )
    assert Invitation.objects.get().answered
    assert len(StudyHistory(study)) == changes


def test_whoever_holds_the_list_of_links_cannot_read_an_unfinished_form(make_survey, respondent, invite):
    invitation = invite(make_survey(anonymous=True), "Ann")
    ann, engineer = respondent(invitation), respondent(invitation)
    ann.send({FIRST: 5})
    assert " checked" in ann.page()
    assert " checked" not in engineer.page()
    ann.submit({})
    assert "already been used" in engineer.submit({FIRST: 1})["message"]
    assert Response.objects.count() == 1


def test_answers_by_personal_link_show_only_in_a_crowd_after_closing(
    make_survey, respondent, invite, api, routes, study
):
    survey = make_survey(anonymous=True)
    rest = routes(survey)[1]

    def answer(name):
        lifecycle.change_state(survey, "open")
        respondent(invite(survey, name)).submit({FIRST: 5, "comment:1": "Sealed remark"})

    def visible():
        """By each way that answers can leave."""
        outlets = [
            api.get(rest + route).content.decode()
            for route in ("result/", "responses/", "responses/export/csv/")
        ]
        return {text.count("Sealed remark") for text in (*outlets, json.dumps(take_snapshot(study)))}

    answer("Ann")
    answer("Bob")
    lifecycle.change_state(survey, "closed")
    assert visible() == {0}
    assert search(study, "Sealed remark") == []
    answer("Cy")
    assert visible() == {0}
    lifecycle.change_state(survey, "closed")
    assert visible() == {3}
    answer("Latecomer")
    lifecycle.change_state(survey, "closed")
    assert visible() == {3}


def test_no_outlet_keeps_the_order_of_arrival(make_survey, respondent, api, routes, study):
    survey = make_survey(anonymous=True)
    arrival = [f"n{number:02}" for number in range(15)]
    for mark in arrival:
        respondent(survey).submit({FIRST: 4, "missing_items": mark})
    rest = routes(survey)[1]
    listed = api.get(rest + "responses/").json()["results"]
    orders = [
        [row["missing_items"] for row in listed],
        [row["missing_items"] for row in sorted(listed, key=lambda row: row["id"])],
        [
            line.split(",")[-1]
            for line in api.get(rest + "responses/export/csv/").content.decode().splitlines()[1:]
        ],
        [row["missing_items"] for row in take_snapshot(study)["records"]["questionnaires.response"]],
        api.get(rest + "result/").json()["missing_items"],
    ]
    for order in orders:
        assert sorted(order) == arrival != order


def test_a_rare_background_marks_nobody_out(make_survey, respondent, api, routes, study):
    survey = make_survey(anonymous=True, trades=["Fitter", "Manager", "Driver"])
    key, rest = survey.background_questions.get().key, routes(survey)[1]

    def answer(*trades):
        for trade in trades:
            respondent(survey).submit({FIRST: 4, f"background:{key}": trade})

    def shown():
        exported = api.get(rest + "responses/export/csv/").content.decode().splitlines()[1:]
        listed = [row["background"].get(key, "") for row in api.get(rest + "responses/").json()["results"]]
        archived = [
            row["background"].get(key, "")
            for row in take_snapshot(study)["records"]["questionnaires.response"]
        ]
        assert [line.split(",")[0] for line in exported] == listed == archived
        return sorted(listed)

    def reference(trade):
        assert api.patch(rest, {"reference": f"group:{key}:{trade}"}).status_code == 200
        return api.get(rest + "result/").json()["criteria"]["reference"]

    answer("Fitter", "Fitter", "Fitter", "Manager")
    assert shown() == [""] * 4
    assert api.get(rest + "result/").json()["background"] == {"Trade": {"Fitter": 3}}
    assert (reference("Manager"), reference("Fitter")) == ("pooled", "pooled")
    answer("Driver", "Driver")
    assert shown() == [""] * 3 + ["Fitter"] * 3
    assert reference("Fitter") == "group"


def test_the_promise_of_anonymity_cannot_be_withdrawn(make_survey, api, routes, study):
    survey = make_survey(anonymous=True)
    assert "anonymous" in api.patch(routes(survey)[1], {"anonymous": False}).json()
    free_text = api.post(
        f"/api/v1/studies/{study.slug}/survey-questions/", {"survey": survey.pk, "text": "Staff number"}
    )
    assert "free text" in free_text.json()["choices"][0]
    assert Survey.objects.get().anonymous


def test_links_are_kept_from_viewers_the_history_and_the_archive(
    make_survey, respondent, invite, study, viewer, pages_as, api_as, routes
):
    survey = make_survey()
    invitation, old = invite(survey, "Ann"), survey.token
    respondent(invitation).submit({FIRST: 5})
    lifecycle.renew_open_link(survey)
    (page, rest), pages, api = routes(survey), pages_as(viewer), api_as(viewer)
    readable = [
        json.dumps(take_snapshot(study)),
        *(
            pages.get(address).text
            for address in (page + "links/", page + "preview/", f"/studies/{study.slug}/history/")
        ),
        *(
            api.get(rest + route).content.decode()
            for route in ("", "invitations/grid/", "invitations/export/csv/", "responses/")
        ),
        api.get(f"/api/v1/studies/{study.slug}/survey-invitations/").content.decode(),
    ]
    secrets = (old, survey.token, invitation.token, Response.objects.get().key_digest)
    assert "Ann" in readable[0]
    assert not [secret for secret in secrets for text in readable if secret in text]
    assert {
        pages.get(f"{page}links/{route}").status_code for route in ("qr.svg", "poster/", "export/csv/")
    } == {403}
    assert api.get(rest + "links/").status_code == 403
