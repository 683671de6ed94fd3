from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from webapp.server import backups, starting


class Command(BaseCommand):
    help = "Fill a new, stopped server from a backup. Its database may be of the other kind."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="what `backup` wrote")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            with starting.sole_use_of_data_folder("Stop it, then restore."):
                tables = backups.restore(file)
        except OSError as fault:
            raise CommandError(f"Cannot restore {file}: {fault.strerror}.") from None
        self.stdout.write(f"Restored {file} ({backups.census(tables)}).")
