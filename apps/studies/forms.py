from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from apps.studies.editing import RecordForm
from apps.studies.models import ApiToken, Role, Study


class StudyForm(RecordForm):
    class Meta:
        model = Study
        fields = ["name", "description", "time_unit", "currency"]


class MemberForm(forms.Form):
    username = forms.CharField(
        label=_("Username"),
        max_length=150,
        help_text=_("Of an account on this site. An administrator makes them, under Accounts."),
    )
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices, initial=Role.EDITOR)


class FirstAccountForm(UserCreationForm):
    class Meta(UserCreationForm.Meta):
        fields = ("username", "email")
        labels = {"email": _("E-mail (optional)")}


class InvitationForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["username", "email", "is_superuser"]
        labels = {"email": _("E-mail"), "is_superuser": _("Administrator")}
        help_texts = {"is_superuser": _("May invite and disable accounts."), "username": ""}


class AddressForm(forms.Form):
    email = forms.EmailField(label=_("E-mail"))


class TokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ["name"]
