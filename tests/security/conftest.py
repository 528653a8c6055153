"""Two full studies, built once inside a transaction that is never committed."""

import logging
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.db import transaction

from apps.studies.models import Membership, Role
from apps.studies.rest.reference import Generator
from tests.security.plant import Plant, number_from
from tests.security.routes import STUDY_ROUTES
from tests.security.visiting import Visitor


@pytest.fixture(scope="package")
def world(django_db_setup, django_db_blocker):
    """`owner`, `editor` and `viewer` belong to `ours`, and `outsider` owns `theirs`."""
    with django_db_blocker.unblock(), transaction.atomic():
        users = {name: User.objects.create_user(name) for name in ("owner", "editor", "viewer", "outsider")}
        ours = Plant("quince", users["owner"], 7_100_000)
        for role in (Role.EDITOR, Role.VIEWER):
            Membership.objects.create(study=ours.study, user=users[role], role=role)
        theirs = Plant("medlar", users["outsider"], 7_200_000)
        number_from(7_300_000)
        visitors = {name: Visitor(user) for name, user in users.items()}
        logging.disable(logging.WARNING)  # Thousands of refusals.
        yield SimpleNamespace(ours=ours, theirs=theirs, anonymous=Visitor(), **visitors)
        logging.disable(logging.NOTSET)
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def db(world):
    """In place of pytest-django's, which would close the connection that holds the two studies."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="package")
def tour(world):
    """The owner's GET of every address of the study, with its route."""
    return [
        (route, world.owner.visit("GET", address))
        for route in STUDY_ROUTES
        for address in route.addresses(world.ours)
    ]


@pytest.fixture(scope="package")
def schema(world):
    return Generator().get_schema(public=True)
