from django import forms

from apps.lifedata.engine.analysis import DISTRIBUTIONS
from apps.lifedata.models import DataSet
from apps.studies.editing import RecordForm


class DataSetForm(RecordForm):
    class Meta:
        model = DataSet
        fields = ["name", "component", "hours_per_day", "as_of"]


class AdoptForm(forms.Form):
    distribution = forms.ChoiceField(choices=[(name, name) for name in DISTRIBUTIONS])
