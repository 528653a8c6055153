from django.utils.translation import gettext_lazy as _

CREDITS = {
    "counted": _("Counted"),
    "not_independent": _("No credit: it is not claimed to be independent"),
    "counted_in_other_role": _("No second credit: it already counts in its other role"),
    "repeated": _("No second credit: it is listed twice"),
}
