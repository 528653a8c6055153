"""Raising, mailing and acknowledging alerts."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from smtplib import SMTPException

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext

from apps.monitoring.models import Alert, Inspection, Policy, Region
from apps.monitoring.models.factors import addresses
from apps.monitoring.models.log import RESPONSES
from apps.problems import Problem
from apps.studies.models import Role, Study

logger = logging.getLogger(__name__)


def open_alerts(study: Study) -> QuerySet[Alert]:
    return Alert.objects.filter(study=study, acknowledged_at=None).select_related("factor")


def raise_alerts(study: Study, intolerable: Sequence[Inspection]) -> None:
    """A factor's further entries join its open alert. All the factors of one import share an e-mail."""
    by_factor = defaultdict(list)
    for entry in intolerable:
        by_factor[entry.factor].append(entry)
    already = {alert.factor_id: alert for alert in open_alerts(study)} if by_factor else {}
    alerts = []
    for factor, entries in by_factor.items():
        alert = already.get(factor.pk) or Alert(study=study, factor=factor, entries=0)
        latest = max(entries, key=lambda entry: (entry.date, entry.pk))
        alert.finding = str(latest)
        alert.entries += len(entries)
        alert.save()
        alerts.append((alert, latest))
    if alerts and settings.EMAIL_ENABLED:
        transaction.on_commit(partial(_mail, study, alerts))


def recipients(policy: Policy) -> list[str]:
    members = User.objects.filter(
        is_active=True, memberships__study=policy.study, memberships__role__in=[Role.OWNER, Role.EDITOR]
    ).exclude(email="")
    return sorted({*members.values_list("email", flat=True), *addresses(policy.alert_addresses)})


def _finding(alert: Alert, entry: Inspection) -> str:
    link = f"\n{settings.PUBLIC_URL}{entry.get_absolute_url()}" if settings.PUBLIC_URL else ""
    return f"{alert.factor}: {alert.finding}{link}"


def _mail(study: Study, alerts: list[tuple[Alert, Inspection]]) -> None:
    policy = Policy.of(study)
    with translation.override(policy.alert_language):  # Not that of whoever, or whatever, logged the entry.
        subject = gettext("Intolerable risk in %(study)s") % {"study": " ".join(study.name.split())}
        lines = [
            *(_finding(alert, entry) for alert, entry in alerts),
            "",
            str(RESPONSES[Region.INTOLERABLE]),
            gettext("The alert stays on the study's risk board until someone acknowledges it."),
        ]
    try:
        EmailMessage(subject, "\n".join(lines), to=recipients(policy)).send()
    except (OSError, SMTPException, ValueError) as error:
        logger.warning("The alert for study %s could not be mailed (%s)", study.slug, error)
        Alert.objects.filter(pk__in=[alert.pk for alert, _ in alerts]).update(mail_failed=True)


def acknowledge(alert: Alert, user: User, note: str, seen_entries: int | None = None) -> None:
    """With `seen_entries`, refuses if more entries have joined the alert since the user read it."""
    if alert.acknowledged_at:
        raise Problem("%(name)s has already acknowledged this alert.", name=alert.acknowledged_by)
    if seen_entries is not None and seen_entries != alert.entries:
        raise Problem("Another intolerable entry has joined this alert. Read it, then acknowledge again.")
    alert.acknowledged_at, alert.acknowledged_by, alert.note = timezone.now(), user.get_username(), note
    alert.full_clean()
    alert.save()
