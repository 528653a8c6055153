"""Giving a new study its address and its owner."""

from itertools import count
from typing import Any

from django.db import transaction
from django.utils.text import slugify

from apps.studies.models import Membership, Role, Study


def free_slug(name: str) -> str:
    stem = slugify(name)[:50].strip("-_") or "study"
    taken = set(Study.objects.filter(slug__startswith=stem).values_list("slug", flat=True))
    return next(
        slug for number in count(1) if (slug := f"{stem}-{number}" if number > 1 else stem) not in taken
    )


@transaction.atomic
def create_study(study: Study, owner: Any) -> Study:
    study.slug = free_slug(study.name)
    study.save()
    Membership.objects.create(study=study, user=owner, role=Role.OWNER)
    return study
