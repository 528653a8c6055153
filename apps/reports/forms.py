from django import forms
from django.utils.translation import gettext_lazy as _


class CopyForm(forms.Form):
    name = forms.CharField(label=_("Name of the copy"), max_length=200)


class ArchiveForm(forms.Form):
    file = forms.FileField(label=_("Archive"), widget=forms.FileInput({"accept": ".zip"}))


class SearchForm(forms.Form):
    q = forms.CharField(max_length=200, required=False)
