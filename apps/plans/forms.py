from typing import Any

from django import forms

from apps.faulttrees.models import FaultTree
from apps.plans.models import Limit, Plan
from apps.studies.editing import RecordForm


class LimitForm(RecordForm):
    class Meta:
        model = Limit
        fields = Limit.edited_fields

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in Limit.edited_fields:
            self.fields[name].widget.attrs |= {
                "class": "form-select" if name == "rule" else "form-control",
                "aria-label": f"{self.fields[name].label}: {self.instance.tree.name}",
            }


class PlanForm(RecordForm):
    """With a row for each of the study's trees. A row that is left as it was stores nothing."""

    class Meta:
        model = Plan
        fields = ["name", "goal", "budget", "keep_safety_tasks", "lives"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        stored = {limit.tree_id: limit for limit in self.instance.limits.all()} if self.instance.pk else {}
        self.limit_forms = []
        for tree in FaultTree.objects.filter(study=self.study).defer("document"):
            limit, prefix = stored.get(tree.pk) or Limit(), f"tree-{tree.pk}"
            limit.study, limit.plan, limit.tree = self.study, self.instance, tree
            # A tree that was added after the page was opened has no row in what is posted.
            data = self.data if f"{prefix}-rule" in self.data else None
            self.limit_forms.append(LimitForm(data, instance=limit, prefix=prefix))

    def _changed_limits(self) -> list[LimitForm]:
        return [
            form for form in self.limit_forms if form.is_bound and set(form.changed_data) - {"opened_version"}
        ]

    def is_valid(self) -> bool:
        return all([super().is_valid(), *(form.is_valid() for form in self._changed_limits())])

    def save(self, commit: bool = True) -> Plan:
        plan = super().save(commit)
        for form in self._changed_limits():
            form.save(commit)
        return plan


class PointForm(forms.Form):
    """A plan on the front, by its number, or else the best. `job` is the result that it is a number in."""

    point = forms.IntegerField(required=False, min_value=1)
    job = forms.IntegerField(required=False)
