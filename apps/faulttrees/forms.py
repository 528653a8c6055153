from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.faulttrees.documents import new_document
from apps.faulttrees.models import LONGEST_MISSION, FaultTree
from apps.faulttrees.starting import asset_with_mtbf
from apps.studies.editing import RecordForm
from apps.studies.validators import positive
from apps.studies.wording import format_number


class NumberList(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        # A comma parts two numbers only before a space, so that "0,5" is refused and not read as 0 and 5.
        texts = str(self.prepare_value(value) or "").replace(", ", " ").replace(";", " ").split()
        try:
            return [forms.FloatField(min_value=0).clean(text) for text in texts]
        except forms.ValidationError:
            raise forms.ValidationError(gettext("Enter numbers of 0 or more, such as 0; 0.1; 0.5.")) from None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.prepare_value(initial) != data


class NewTreeForm(RecordForm):
    name = forms.CharField(
        label=_("Name"),
        max_length=500,
        required=False,
        help_text=_("The top event: what goes wrong. By default, the functional failure."),
    )

    class Meta:
        model = FaultTree
        fields = ["name", "code", "functional_failure", "mission_time"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        failure = self.instance.functional_failure
        if failure and (asset := asset_with_mtbf(failure)) and asset.life:
            values = {
                "asset": asset.name,
                "mtbf": format_number(asset.life.mean),
                "unit": self.study.time_symbol,
            }
            offer = gettext("The MTBF of “%(asset)s” is %(mtbf)s %(unit)s.") % values
            self.fields["mission_time"].help_text = f"{self.fields['mission_time'].help_text} {offer}"

    def clean(self) -> dict[str, Any] | None:
        failure = self.cleaned_data.get("functional_failure")
        if self.cleaned_data.get("name") == "":
            if failure:
                self.cleaned_data["name"] = failure.description
            else:
                self.add_error("name", self.fields["name"].error_messages["required"])
        if self.instance.pk is None:
            self.instance.document = new_document(self.cleaned_data.get("name", ""))
        return super().clean()


class TreeForm(NewTreeForm):
    groups = [
        (_("Tree"), ["name", "code", "functional_failure", "mission_time", "description"]),
        (_("Analysis"), ["listed_cut_sets", "repair_rates", "samples"]),
        (_("Comparison"), ["published_probability", "published_note"]),
    ]
    repair_rates = NumberList(
        label=_("Repair rates to compare"),
        required=False,
        help_text=_(
            "For example 0; 0.1; 0.5. Each in turn is given to every event with a constant rate and no tests."
        ),
    )

    class Meta:
        model = FaultTree
        fields = [
            *NewTreeForm.Meta.fields,
            "description",
            "listed_cut_sets",
            "repair_rates",
            "samples",
            "published_probability",
            "published_note",
        ]


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> Any:
        clean_one = super().clean
        return [clean_one(upload) for upload in data or [None]]


class MefForm(forms.Form):
    uploads = FilesField(
        label=_("Open-PSA files"),
        widget=FilesInput({"accept": ".xml,.opsa,.mef"}),
        help_text=_("Choose all the files of one model together."),
    )
    mission_time = forms.FloatField(label=_("Mission time"), max_value=LONGEST_MISSION, validators=[positive])
