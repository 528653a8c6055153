from django import forms
from django.utils.translation import gettext_lazy as _


class CopyForm(forms.Form):
    name = forms.CharField(label=_("Name of the copy"), max_length=200)
