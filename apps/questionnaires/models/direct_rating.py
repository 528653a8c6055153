from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.studies.models import StudyRecord

CONSEQUENCES = ("safety", "operations", "environment", "finance")


class DirectRating(StudyRecord):
    """A small team's own judgement of a failure, in place of a survey."""

    class Level(models.TextChoices):
        NEGLIGIBLE = "negligible", pgettext_lazy("level", "Negligible")
        LOW = "low", pgettext_lazy("level", "Low")
        MEDIUM = "medium", pgettext_lazy("level", "Medium")
        HIGH = "high", pgettext_lazy("level", "High")

    label_fields = ("failure",)

    failure = models.OneToOneField(
        "assets.FunctionalFailure",
        models.CASCADE,
        related_name="direct_rating",
        verbose_name=_("functional failure"),
    )
    safety = models.CharField(_("safety"), max_length=10, choices=Level, blank=True)
    operations = models.CharField(_("operations"), max_length=10, choices=Level, blank=True)
    environment = models.CharField(_("environment"), max_length=10, choices=Level, blank=True)
    finance = models.CharField(_("finance"), max_length=10, choices=Level, blank=True)
    note = models.TextField(_("note"), max_length=2000, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("direct rating")
        verbose_name_plural = _("direct ratings")

    def __str__(self) -> str:
        return str(self.failure)

    @property
    def significant(self) -> bool | None:
        """True if any consequence is medium or high.

        A blank might be either, so it leaves the rest undecided.
        """
        levels = {getattr(self, name) for name in CONSEQUENCES}
        if levels & {self.Level.MEDIUM, self.Level.HIGH}:
            return True
        return None if "" in levels else False
