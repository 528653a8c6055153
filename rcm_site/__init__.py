"""RCM Planner: settings, root URLs, the Celery app and the `rcm` command."""

__version__ = "0.1.0"
