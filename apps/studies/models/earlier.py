from django.db import models

from apps.studies.models.study import Study


class EarlierChange(models.Model):
    """A line of the history that a study brought along when it was copied or imported.

    It is kept as it was shown, since the accounts and deleted records that it names do not come along.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="+")
    at = models.DateTimeField()
    user = models.CharField(max_length=150, blank=True)
    action = models.CharField(
        max_length=10, choices=[(word, word) for word in ("added", "changed", "deleted")]
    )
    kind = models.TextField()
    record = models.TextField(blank=True)
    fields = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return f"{self.kind} {self.record} {self.action}"
