"""What a calculation sees of the queue, and the child process that runs it."""

from apps.jobs.engine.part import Part
from apps.jobs.engine.plain import plain

__all__ = ["Part", "plain"]
