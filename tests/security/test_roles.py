"""Every route, for every method and every role. What is not listed here gets the strictest rule."""

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from apps.assets.models import Asset
from apps.questionnaires.models import Survey
from apps.studies.models import ApiToken, Study, study_models
from tests.security.routes import METHODS, READING, ROUTES, STUDY_ROUTES
from tests.security.visiting import WRITE, Visitor

#: The audience of each route outside a study.
ANYONE = {
    *("healthz", "set-language", "translations", "sign-in", "sign-out", "forgotten-password"),
    *("help", "help-image", "help-example", "api:schema", "api:docs"),
}
HOLDER_OF_THE_LINK = {"first-account", "set-password", "respond"}
SIGNED_IN = {
    *("studies", "new-study", "import-study", "export-table", "change-password", "tokens", "revoke-token"),
    *("api:study-list", "api:import-study"),
}
ADMINISTRATOR = {"users", "password-link", "set-active"}

#: Inside a study, a viewer may only read, except for these, which store nothing in the study.
VIEWER_MAY_POST = {
    *("reports:copy", "api:copy"),
    *("api:fault-tree-evaluate", "api:fault-tree-expression", "api:petri-net-play"),
}
#: These refuse a viewer once there is something to queue or cancel.
REFUSED_WHEN_IT_WOULD_RUN = {"faulttrees:analyse", "reports:recompute", "api:recompute"}
OWNER_ONLY = {
    *("studies:settings", "studies:delete", "studies:members", "studies:remove-member"),
    *("api:study-detail", "api:member-list", "api:member-detail"),
}
NEEDS_A_QUERY = {"api:search", "api:on-condition-interval", "api:failure-finding-interval"}
SITE_ROUTES = [route for route in ROUTES if not route.in_study]
every_method = pytest.mark.parametrize("method", METHODS)


def site_address(route, world):
    made_up = dict.fromkeys(("token", "uidb64", "name", "path"), "made-up")
    return route.address(world.ours, pk=world.owner.user.pk, **made_up)


def is_sent_to_sign_in(visit):
    return visit.status == 401 or visit.response.get("Location", "").startswith(reverse("sign-in"))


def gave_nothing(visit, plant):
    return not visit.writes and not plant.is_named_in(visit.shown)


def test_the_study_holds_every_model_with_every_link_set(world):
    for model in study_models():
        records = model._base_manager.filter(study=world.ours.study)
        assert records.filter(pk=world.ours.base + 1).exists(), f"Add a {model.__name__} to plant.py"
        for field in (*model._meta.fields, *model._meta.many_to_many):
            if field.is_relation:
                assert records.filter(**{f"{field.name}__isnull": False}).exists(), f"Set {field} in plant.py"


def test_every_route_outside_a_study_is_listed_with_its_audience():
    assert {route.name for route in SITE_ROUTES} == ANYONE | HOLDER_OF_THE_LINK | SIGNED_IN | ADMINISTRATOR


def test_the_walk_reaches_real_records(tour):
    """Otherwise a refusal elsewhere would prove nothing."""
    missed = {route.name for route, visit in tour if visit.status not in (200, 302, 405)}
    assert missed == NEEDS_A_QUERY
    assert sum("quince" in visit.text for _, visit in tour) > 200


@every_method
def test_routes_outside_a_study_keep_to_their_audience(world, method):
    for route in SITE_ROUTES:
        if route.name == "api:schema" and method in READING:
            continue  # It takes seconds to build, and tests/test_schema.py reads it.
        address = site_address(route, world)
        stranger, outsider = (each.visit(method, address) for each in (world.anonymous, world.outsider))
        for visit in (stranger, outsider):
            assert visit.status < 500 and gave_nothing(visit, world.ours), str(visit)
        assert gave_nothing(stranger, world.theirs), str(stranger)
        if route.name in SIGNED_IN | ADMINISTRATOR:
            assert is_sent_to_sign_in(stranger), str(stranger)
        if route.name in ADMINISTRATOR:
            assert outsider.status in (403, 405) and "set-password" not in outsider.text, str(outsider)


def test_a_token_is_revoked_only_by_its_user(world):
    address = reverse("revoke-token", args=[ApiToken.objects.get(user=world.owner.user).pk])
    assert world.owner.visit("POST", address).writes
    assert not world.editor.visit("POST", address).writes


@every_method
def test_an_anonymous_visitor_is_sent_to_sign_in(world, method):
    visits = (world.anonymous.visit(method, route.address(world.ours)) for route in STUDY_ROUTES)
    assert [
        str(each) for each in visits if not (is_sent_to_sign_in(each) and gave_nothing(each, world.ours))
    ] == []


@every_method
def test_to_an_outsider_the_study_does_not_exist(world, method):
    visits = (world.outsider.visit(method, route.address(world.ours)) for route in STUDY_ROUTES)
    assert [str(each) for each in visits if not (each.status == 404 and gave_nothing(each, world.ours))] == []


def test_neither_an_administrator_nor_a_disabled_member_gets_in(world):
    administrator = Visitor(User.objects.create_superuser("administrator"))
    User.objects.filter(username="editor").update(is_active=False)
    for name in ("reports:overview", "api:archive"):
        address = reverse(name, args=[world.ours.study.slug])
        assert administrator.visit("GET", address).status == 404
        assert is_sent_to_sign_in(world.editor.visit("GET", address))


@every_method
def test_a_viewer_changes_nothing_and_sees_no_survey_link(world, method):
    surveys = Survey.objects.filter(study=world.ours.study)
    tokens = {token for pair in surveys.values_list("token", "invitations__token") for token in pair}
    faults = []
    for route in STUDY_ROUTES:
        if method == "POST" and route.name in VIEWER_MAY_POST:
            continue
        visit = world.viewer.visit(method, route.address(world.ours))
        is_refused = visit.status in (403, 405) or route.name in VIEWER_MAY_POST | REFUSED_WHEN_IT_WOULD_RUN
        shown = visit.shown
        if visit.writes or visit.status >= 500 or not (is_refused or method in READING):
            faults.append(f"{visit} {visit.writes[:1]}")
        elif "medlar" in shown or any(token in shown for token in tokens):
            faults.append(f"{visit} shows a secret")
    assert faults == []


def test_what_a_viewer_may_post_leaves_the_study_alone(world):
    for route in STUDY_ROUTES:
        if route.name in VIEWER_MAY_POST:
            body = {"name": "Mine"} if route.name.endswith(":copy") else {}
            visit = world.viewer.visit("POST", route.address(world.ours), body)
            assert visit.status in (200, 201, 302, 400), str(visit)
            assert bool(visit.writes) == bool(body), str(visit)
            assert not [write for write in visit.writes if f" {world.ours.base + 1}," in write], str(visit)


def test_a_viewer_cannot_recompute_what_is_stale(world):
    Asset.objects.filter(study=world.ours.study, scale=1000).update(scale=900)
    for route in STUDY_ROUTES:
        if route.name in REFUSED_WHEN_IT_WOULD_RUN:
            address = route.address(world.ours)
            assert world.editor.visit("POST", address).writes, route.name
            refusal = world.viewer.visit("POST", address)
            assert (refusal.status, refusal.writes) == (403, []), route.name


@pytest.mark.parametrize("role", ["editor", "owner"])
@every_method
def test_editors_and_owners_get_in_and_only_owners_govern(world, role, method, request):
    visitor, faults = getattr(world, role), []
    visits = (
        [each for each in request.getfixturevalue("tour") if each[1].address == each[0].address(world.ours)]
        if (role, method) == ("owner", "GET")
        else ((route, visitor.visit(method, route.address(world.ours))) for route in STUDY_ROUTES)
    )
    for route, visit in visits:
        tables = {WRITE.match(write)[1] for write in visit.writes}
        if role == "editor" and route.name in OWNER_ONLY:
            is_right = not tables and (visit.status == 403 or method in READING)
        else:
            governs = tables & {"studies_study", "studies_membership"} and route.name not in VIEWER_MAY_POST
            is_right = visit.status not in (401, 403, 404, 500) and (route.name in OWNER_ONLY or not governs)
        if not is_right or "medlar" in visit.shown or (method in READING and tables):
            faults.append(f"{visit} {tables}")
    assert faults == []


def test_nobody_changes_an_example(world):
    Study.objects.filter(pk=world.ours.study.pk).update(is_example=True)
    for route in STUDY_ROUTES:
        for method in ("POST", "DELETE"):
            visit = world.outsider.visit(method, route.address(world.ours))
            tables = {WRITE.match(write)[1] for write in visit.writes}
            assert tables <= {"jobs_job", "jobs_jobpart"} or route.name == "api:copy", str(visit)
