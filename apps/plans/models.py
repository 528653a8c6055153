from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.faulttrees.models import FaultTree
from apps.strategies.engine.model import LARGEST
from apps.studies.models import StudyRecord
from apps.studies.validators import not_negative, positive, probability


class Check(StudyRecord):
    """A visit on the study's calendar, at which tasks can be done."""

    units = {"interval": "{time}"}

    name = models.CharField(_("check"), max_length=100)
    interval = models.FloatField(
        _("every"),
        validators=[positive, MaxValueValidator(LARGEST)],
        help_text=_("From the start of one check to the start of the next."),
    )

    class Meta:
        ordering = ["interval", "pk"]
        verbose_name = _("check")
        verbose_name_plural = _("checks")
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="check_name_in_study")]

    def __str__(self) -> str:
        return self.name


class Plan(StudyRecord):
    """A goal for which to choose the strategies of all components together."""

    class Goal(models.TextChoices):
        LEAST_COST = "least_cost", _("Least cost within the limits")
        LEAST_RISK = "least_risk", _("Least risk within a budget")

    units = {"budget": "{currency}"}

    name = models.CharField(_("name"), max_length=200)
    goal = models.CharField(_("goal"), max_length=10, choices=Goal, default=Goal.LEAST_COST)
    budget = models.FloatField(
        _("budget per year"),
        null=True,
        blank=True,
        validators=[not_negative, MaxValueValidator(LARGEST)],
        help_text=_("For the least risk. It covers tasks, repairs, failures and downtime."),
    )
    keep_safety_tasks = models.BooleanField(
        _("keep the FMECA's safety tasks"),
        default=True,
        help_text=_(
            "A task for a hidden failure, or for a safety or environmental consequence, is done at least as "
            "often as the FMECA says."
        ),
    )
    lives = models.PositiveIntegerField(
        _("lives to simulate"),
        default=200_000,
        validators=[MinValueValidator(1000), MaxValueValidator(10_000_000)],
        help_text=_("For each candidate. Four times as many halve the 95% intervals."),
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("plan")
        verbose_name_plural = _("plans")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plans:plan", args=[self.study.slug, self.pk])

    def clean(self) -> None:
        if self.goal == self.Goal.LEAST_RISK and self.budget is None:
            raise ValidationError({"budget": gettext("This goal needs a budget.")})


class Limit(StudyRecord):
    """How a plan treats one top event. A tree without such a record takes the defaults."""

    class Rule(models.TextChoices):
        TODAY = "today", _("No likelier than today")
        VALUE = "value", _("At most this probability")
        NONE = "none", _("No limit")
        OMIT = "omit", _("Leave the tree out")

    edited_fields = ("rule", "limit", "weight")
    label_fields = ("rule", "limit")

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="limits", verbose_name=_("plan"))
    tree = models.ForeignKey(FaultTree, models.CASCADE, related_name="limits", verbose_name=_("fault tree"))
    rule = models.CharField(_("rule"), max_length=5, choices=Rule, default=Rule.TODAY)
    limit = models.FloatField(_("limit"), null=True, blank=True, validators=[positive, probability])
    weight = models.FloatField(_("weight"), default=1, validators=[not_negative, MaxValueValidator(LARGEST)])

    class Meta:
        ordering = ["pk"]
        verbose_name = _("risk limit")
        verbose_name_plural = _("risk limits")
        constraints = [models.UniqueConstraint(fields=["plan", "tree"], name="one_limit_per_tree")]

    def __str__(self) -> str:
        return f"{self.plan}: {self.tree}"

    def get_absolute_url(self) -> str:
        return self.plan.get_absolute_url()

    def clean(self) -> None:
        if self.rule == self.Rule.VALUE and self.limit is None:
            raise ValidationError({"limit": gettext("This rule needs a probability.")})
        if self.rule != self.Rule.VALUE and self.limit is not None:
            message = gettext("This would be ignored. Clear it, or choose the rule “%(rule)s”.")
            raise ValidationError({"limit": message % {"rule": self.Rule.VALUE.label}})


class Adoption(StudyRecord):
    """The study's decision. It keeps its own copy of the plan, which no later calculation changes."""

    label_fields = ("adopted_by",)

    plan = models.ForeignKey(Plan, models.RESTRICT, related_name="adoptions", verbose_name=_("plan"))
    #: See `engine.schedule`.
    schedule = models.JSONField(_("task list"))
    #: Of the input that it was computed from.
    digest = models.CharField(max_length=64)
    seed = models.PositiveBigIntegerField(_("seed"))
    #: Blank for the plan that comes with an example.
    adopted_by = models.CharField(_("adopted by"), max_length=150, blank=True)
    adopted_at = models.DateTimeField(_("adopted on"), default=timezone.now)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("adopted plan")
        verbose_name_plural = _("adopted plans")
        constraints = [models.UniqueConstraint(fields=["study"], name="one_adoption_per_study")]

    def __str__(self) -> str:
        return self.plan.name

    def get_absolute_url(self) -> str:
        return reverse("plans:adopted", args=[self.study.slug])
