from apps.fmeca.models.modes import FailureMode, Pattern
from apps.fmeca.models.tasks import Answer, Task
from apps.fmeca.models.worksheets import Revision, Worksheet

__all__ = ["Answer", "FailureMode", "Pattern", "Revision", "Task", "Worksheet"]
