"""Makes every Django form render as Bootstrap, with each error beside its field."""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting


class BootstrapField(forms.BoundField):
    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if isinstance(widget, forms.RadioSelect):
            return attrs
        if isinstance(widget, forms.CheckboxInput):
            style = "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        if isinstance(widget, forms.Textarea) and widget.attrs["rows"] == "10":  # Django's default
            attrs["rows"] = 3
        attrs["class"] = (
            f"{widget.attrs.get('class', '')} {style} {'is-invalid' if self.errors else ''}".strip()
        )
        return attrs

    @property
    def is_wide(self) -> bool:
        return self.use_fieldset or isinstance(self.field.widget, forms.Textarea | forms.SelectMultiple)


class BootstrapRenderer(TemplatesSetting):
    bound_field_class = BootstrapField
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
