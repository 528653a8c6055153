from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.fmeca.engine.decision import allowed_answers
from apps.fmeca.models import Answer, Revision, Task, Worksheet
from apps.fmeca.presets import Preset, preset_matrix
from apps.fmeca.questions import Reply
from apps.studies.editing import RecordForm

RPN_FIELDS = [
    *("lowest_score", "highest_score", "high_severity", "priority_rpn"),
    *("severity_guide", "occurrence_guide", "detection_guide"),
]


class WorksheetForm(RecordForm):
    preset = forms.ChoiceField(
        label=_("Matrix"),
        choices=Preset.choices,
        help_text=_("Its scales and grades can be edited afterwards."),
    )

    groups = [
        (_("Worksheet"), ["name", "analyst", "reviewer", "description"]),
        (_("Scoring"), ["method", "preset", "operating_time", *RPN_FIELDS]),
    ]
    #: For each method, the fields that the page shows of those that depend on it.
    shown_for = {"matrix": ["preset"], "criticality": ["preset", "operating_time"], "rpn": RPN_FIELDS}

    class Meta:
        model = Worksheet
        fields = ["name", "analyst", "reviewer", "description", "method", "operating_time", *RPN_FIELDS]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            del self.fields["preset"]

    def clean_preset(self) -> str:
        self.instance.matrix = preset_matrix(self.cleaned_data["preset"]).to_json()
        return self.cleaned_data["preset"]


class AnswerForm(RecordForm):
    answer = forms.ChoiceField(label=_("Answer"), widget=forms.RadioSelect)

    class Meta:
        model = Answer
        fields = ["answer", "reason"]
        widgets = {"reason": forms.Textarea({"rows": 2})}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["answer"]
        field.choices = [(code, Reply(code).label) for code in allowed_answers(self.instance.question)]


class TaskForm(RecordForm):
    groups = [
        (_("Decision"), ["kind", "basis", "reason"]),
        (
            _("Work"),
            ["description", "trade", "interval", "duration", "replacement_interval", "replacement_duration"],
        ),
        (
            _("What sets the interval"),
            ["pf_interval", "detection", "accepted_miss", "mtbf", "unavailability"],
        ),
    ]
    shown_for = {
        kind: [*names, *(["accepted_miss"] if "pf_interval" in names else [])]
        for kind, names in Task.DETAILS.items()
    }

    accepted_miss = forms.FloatField(
        label=_("Accepted probability of a miss"),
        required=False,
        help_text=_("For the calculator only. Without it, it takes half the P-F interval."),
    )

    class Meta:
        model = Task
        fields = [
            *(
                "kind",
                "basis",
                "reason",
                "description",
                "trade",
                "interval",
                "duration",
                "replacement_interval",
            ),
            *("replacement_duration", "pf_interval", "detection", "mtbf", "unavailability"),
        ]
        widgets = {name: forms.Textarea({"rows": 2}) for name in ("reason", "description")}


class ApprovalForm(forms.ModelForm):
    class Meta:
        model = Revision
        fields = ["analyst", "reviewer", "note"]
