from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.studies.editing import RecordForm


class AssetForm(RecordForm):
    groups = [
        (_("Identity"), ["code", "name", "parent", "kind", "quantity", "description"]),
        (
            _("Failure model"),
            ["distribution", "failure_rate", "mtbf", "scale", "shape", "repair_time", "data_source"],
        ),
        (_("Costs"), ["spare_cost", "failure_cost", "lead_time", "cost_significant"]),
    ]
    shown_for = {
        "exponential": ["failure_rate", "mtbf"],
        "weibull": ["scale", "shape"],
        "lognormal": ["scale", "shape"],
    }

    class Meta:
        model = Asset
        fields = Asset.edited_fields


class FunctionForm(RecordForm):
    class Meta:
        model = Function
        fields = ["description", "kind"]


class FunctionalFailureForm(RecordForm):
    class Meta:
        model = FunctionalFailure
        fields = ["code", "description", "kind", "significant"]


class Hierarchy(models.TextChoices):
    """The ways to show one that need no column."""

    INDENTATION = "indentation", _("From the indentation of the names")
    GROUPS_UNDER = "groups_under", _("From grouped rows, each group under its parent")
    GROUPS_OVER = "groups_over", _("From grouped rows, each group over its parent")
    HEADINGS = "headings", _("From rows that are headings")
    CODES = "codes", _("From the codes: P-101-M under P-101")
    NONE = "none", _("Leave it out")


class AssetImportOptions(forms.Form):
    hierarchy = forms.ChoiceField(
        label=_("Hierarchy"), required=False, choices=[("", _("Tell from the file")), *Hierarchy.choices]
    )
    kind = forms.ChoiceField(
        label=_("Kind, where the file gives none"),
        required=False,
        choices=[("", _("Tell from the hierarchy")), *Asset.Kind.choices],
    )
    add_parents = forms.BooleanField(label=_("Add parents that have no row"), required=False)
