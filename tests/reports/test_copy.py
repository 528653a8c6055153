import pytest

from apps.assets.models import Asset
from apps.jobs.analyses import analyses_of
from apps.jobs.kinds import KINDS
from apps.reports.examples import EXAMPLES
from apps.reports.snapshot import take_snapshot
from apps.studies.models import Study, StudyData, study_models

pytestmark = pytest.mark.django_db


def copy_of(api, study):
    return Study.objects.get(slug=api.post(f"/api/v1/studies/{study.slug}/copy/", {}).json()["slug"])


def digests(study):
    return {
        (kind.name, analysis.subject.uid): analysis.problem or kind.digest(kind.input_json(analysis.subject))
        for kind in KINDS.values()
        for analysis in analyses_of(kind, study)
    }


@pytest.mark.parametrize("slug", [example.slug for example in EXAMPLES])
def test_a_copy_of_an_example_has_its_content_and_its_inputs_and_no_link_back(slug, example, api):
    original = example(slug)
    copied = copy_of(api, original)
    assert take_snapshot(copied) == take_snapshot(original)
    assert digests(copied) == digests(original)
    for model in study_models():
        for field in model._meta.concrete_fields:
            if field.is_relation and issubclass(field.related_model, StudyData):
                assert not model.objects.filter(study=copied, **{f"{field.name}__study": original}).exists()


def test_a_copy_belongs_to_the_copier_alone(study, viewer, pages_as):
    Asset.objects.create(study=study, code="P1", name="Pump")
    pages_as(viewer).post(f"/studies/{study.slug}/copy/", {"name": "Mine"})
    copied = Study.objects.get(name="Mine")
    assert [(member.user, member.role) for member in copied.memberships.all()] == [(viewer, "owner")]
    assert Asset.objects.get(study=copied).name == "Pump"
