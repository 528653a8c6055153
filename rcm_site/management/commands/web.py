from typing import Any

from django.core.management import BaseCommand, CommandParser

from rcm_site.listening import Listener, add_address_options, stop_signal


class Command(BaseCommand):
    help = "Run the web server alone, after `rcm prepare`. The workers and the sweeper run apart."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        add_address_options(parser)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        stopping = stop_signal()
        self.stdout.write(Listener(host, port).start())
        self.stdout.flush()
        stopping.wait()
