"""What later steps have linked to a record, found from the models so that a new step needs no line here."""

from dataclasses import dataclass
from typing import Any

from django.utils.text import capfirst

from apps.studies.blocks import Link
from apps.studies.models import Study, StudyRecord

MOST_OF_A_KIND = 12


@dataclass(frozen=True)
class Use:
    kind: str
    count: int
    records: list[Link]  #: The first few. One without a page of its own or of its owner has a blank address.

    @property
    def more(self) -> int:
        return self.count - len(self.records)


def uses_of(record: StudyRecord) -> list[Use]:
    uses = []
    relations: Any = record._meta.get_fields(include_hidden=True)
    for relation in relations:
        model: Any = relation.related_model
        points_here = relation.auto_created and not relation.concrete and issubclass(model, StudyRecord)
        if not points_here or model._meta.app_label == record._meta.app_label:
            continue
        links = [field.name for field in model._meta.concrete_fields if field.many_to_one]
        users = model.objects.filter(**{relation.remote_field.name: record}).select_related(*links)
        if count := users.count():
            named = [_link(user, record) for user in users[:MOST_OF_A_KIND]]
            uses.append(Use(capfirst(model._meta.verbose_name_plural), count, named))
    return uses


def _page_of(user: Any, study: Study) -> Any:
    """The record if it has a page, or else one with a page that it belongs to, such as an event's tree."""
    owners = [getattr(user, field.name) for field in user._meta.concrete_fields if field.many_to_one]
    for page in (user, *owners):
        if hasattr(page, "get_absolute_url") and page._meta.app_label == user._meta.app_label:
            page.study = study
            return page
    return None


def address_of(user: Any, study: Study) -> str:
    page = _page_of(user, study)
    return page.get_absolute_url() if page else ""


def _link(user: Any, record: StudyRecord) -> Link:
    page = _page_of(user, record.study)
    if page is None:
        return Link(str(user), "")
    adds_nothing = page is user or str(user) == str(record)
    return Link(str(page) if adds_nothing else f"{page}: {user}", page.get_absolute_url())
