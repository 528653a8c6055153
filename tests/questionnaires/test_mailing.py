from datetime import timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail.backends.locmem import EmailBackend
from django.db.models import F


@pytest.fixture
def survey(make_survey, invite, settings):
    settings.EMAIL_ENABLED = True
    survey = make_survey()
    for name in ("Ann", "Bob"):
        invite(survey, name, f"{name.lower()}@example.org")
    invite(survey, "No address")
    return survey


def test_each_gets_one_mail_with_their_own_link_and_only_the_silent_a_reminder(
    survey, api, routes, mailoutbox, respondent
):
    send = routes(survey)[1] + "links/send/"
    assert [api.post(send).json()["sent"], api.post(send).json()["sent"]] == [2, 0]
    ann, bob, _ = survey.invitations.all()
    assert [(mail.to, ann.token in mail.body, bob.token in mail.body) for mail in mailoutbox] == [
        (["ann@example.org"], True, False),
        (["bob@example.org"], False, True),
    ]
    respondent(ann).submit({"answer:suitability:1": 5})
    assert api.post(send, {"reminder": True}).json()["sent"] == 0
    survey.invitations.update(mailed_at=F("mailed_at") - timedelta(days=1))
    api.post(send, {"reminder": True})
    assert [(mail.to, mail.subject) for mail in mailoutbox[2:]] == [
        (["bob@example.org"], "Reminder: Pump survey")
    ]


def test_a_refused_address_stops_no_other_and_is_tried_again(survey, api, routes, monkeypatch):
    def refuse_ann(backend, messages):
        if messages[0].to == ["ann@example.org"]:
            raise SMTPRecipientsRefused({})

    send = routes(survey)[1] + "links/send/"
    with monkeypatch.context() as patch:
        patch.setattr(EmailBackend, "send_messages", refuse_ann)
        assert api.post(send).json() == {"sent": 1, "failed": ["ann@example.org"], "remaining": 0}
    assert api.post(send).json()["sent"] == 1


def test_without_a_mail_server_the_links_are_a_list(survey, api, pages, routes, settings):
    settings.EMAIL_ENABLED = False
    page, rest = routes(survey)
    assert "no mail server" in api.post(rest + "links/send/").json()["detail"]
    ann = survey.invitations.first()
    assert (
        f"Ann,ann@example.org,http://testserver/s/{ann.token}/,No"
        in pages.get(page + "links/export/csv/").content.decode()
    )
    links = api.get(rest + "links/").json()
    assert links["open_link"] == f"http://testserver/s/{survey.token}/"
    assert links["qr_code"].encode() == pages.get(page + "links/qr.svg").content
