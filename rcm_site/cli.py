"""The `rcm` entry point."""

import os
import sys

from rcm_site import __version__


def overview() -> str:
    """Our own commands, which Django would list among its forty."""
    import django
    from django.core.management import get_commands, load_command_class

    django.setup()
    ours = {name: app for name, app in get_commands().items() if app.startswith(("apps.", "rcm_site"))}
    lines = [f"  {name:<15}{load_command_class(app, name).help}" for name, app in sorted(ours.items())]
    closing = "`rcm COMMAND --help` gives its options. `rcm help` also lists Django's commands."
    return "\n".join([f"RCM Planner {__version__}", "", *lines, "", closing])


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rcm_site.settings")
    from django.core.management import execute_from_command_line

    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(__version__)
    elif arguments in ([], ["--help"], ["-h"]):
        print(overview())
    else:
        execute_from_command_line(["rcm", *arguments])
