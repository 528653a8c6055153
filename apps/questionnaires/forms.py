from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.questionnaires import creating
from apps.questionnaires.engine.questionnaire import AGAINST
from apps.questionnaires.models import BackgroundQuestion, Dimension, Item, Survey
from apps.questionnaires.models.questions import MOST_LEVELS, STANCES
from apps.questionnaires.presets import Preset
from apps.studies.editing import RecordForm

SETTINGS = ["title", "language", "people_asked", "anonymous", "open_link", "introduction"]
SCREENING_CRITERIA = ["rule", "least_mean", "confidence"]
RANKING_CRITERIA = ["risk_limit", "high_consequence", "raised_consequence", "least_stars"]


class SurveyForm(RecordForm):
    class Meta:
        model = Survey
        fields = SETTINGS


class NewListSurveyForm(RecordForm):
    preset = forms.ChoiceField(
        label=_("Kind"), choices=Preset.choices, widget=forms.RadioSelect, initial=Preset.SUITABILITY
    )
    items = forms.CharField(
        label=_("Items, one to a line"),
        widget=forms.Textarea(attrs={"rows": 6}),
        required=False,
        help_text=_("You can leave this empty, and import the items or a file of answers later."),
    )
    field_order = ["title", "language", "anonymous", "preset", "from_failures", "items"]

    class Meta:
        model = Survey
        fields = ["title", "language", "anonymous"]

    def save(self, commit: bool = True) -> Survey:
        given = self.cleaned_data
        items = creating.first_items(
            self.study, given.get("from_failures", False), given["items"].splitlines()
        )
        settings = {name: given[name] for name in ("language", "anonymous")}
        return creating.create_survey(self.study, given["title"], given["preset"], items, **settings)


class NewSurveyForm(NewListSurveyForm):
    from_failures = forms.BooleanField(
        label=_("Ask about the study’s functional failures"),
        required=False,
        initial=True,
        help_text=_("Items typed below come after them."),
    )


class CriteriaForm(RecordForm):
    reference = forms.ChoiceField(
        label=_("Reference for ridits"),
        required=False,
        help_text=_("All answers, those of a group by a background question, or those about one item."),
    )

    class Meta:
        model = Survey
        fields = [*SCREENING_CRITERIA, *RANKING_CRITERIA, "reference"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        wanted = {Survey.Kind.SCREENING: SCREENING_CRITERIA, Survey.Kind.RISK: RANKING_CRITERIA}.get(
            self.instance.kind, []
        )
        self.fields = {name: self.fields[name] for name in (*wanted, "reference", "opened_version")}
        self.fields["reference"].choices = list(self.instance.references().items())  # type: ignore[attr-defined]


class LevelsTable(forms.Widget):
    """A row for each level, and some to spare. A row without a label is no level."""

    template_name = "questionnaires/levels_widget.html"
    use_fieldset = True
    has_stances = False

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        levels = list(value or [])
        rows = levels + [{}] * min(3, MOST_LEVELS - len(levels))
        return {"name": name, "rows": rows, "stances": STANCES if self.has_stances else None}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[dict[str, Any]]:
        levels: list[dict[str, Any]] = []
        for row in range(MOST_LEVELS):
            label, definition, score, stance = (
                data.get(f"{name}-{row}-{part}", "").strip()
                for part in ("label", "definition", "score", "stance")
            )
            if label or definition:
                levels.append(
                    {
                        "label": label,
                        "definition": definition,
                        "score": _score(score, len(levels)),
                        "stance": stance or AGAINST,
                    }
                )
        return levels

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False


def _score(text: str, earlier_levels: int) -> float | str:
    """A blank is the level's place. What is no number stays as typed, for the model to refuse."""
    try:
        number = float(text) if text else earlier_levels + 1.0
    except ValueError:
        return text
    return int(number) if number.is_integer() else number


class DimensionForm(RecordForm):
    levels = forms.Field(label=_("Levels, from lowest to highest"), widget=LevelsTable)

    class Meta:
        model = Dimension
        fields = ["name", "prompt", "weight", "numeric", "levels"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["levels"].widget.has_stances = self.instance.role == Dimension.Role.SCREENING
        if self.instance.role != Dimension.Role.CONSEQUENCE:
            del self.fields["weight"]
        if self.instance.survey.kind != Survey.Kind.FACTORS:
            del self.fields["numeric"]


class Lines(forms.CharField):
    widget = forms.Textarea(attrs={"rows": 6})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class BackgroundQuestionForm(RecordForm):
    choices = Lines(
        label=_("Choices, one to a line"),
        required=False,
        help_text=_(
            "With none, the answer is free text. The respondents of a choice can be the reference for ridits."
        ),
    )

    class Meta:
        model = BackgroundQuestion
        fields = ["text", "choices"]


class OverrideForm(RecordForm):
    override = forms.ChoiceField(
        label=_("Verdict"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            ("", _("Follow the answers")),
            ("keep", _("Keep it, whatever the answers")),
            ("drop", _("Drop it, whatever the answers")),
        ],
    )

    class Meta:
        model = Item
        fields = ["override", "override_reason"]
