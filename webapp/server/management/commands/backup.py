from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from webapp.server import backups


class Command(BaseCommand):
    help = "Write all members, analyses and files to one zip file. The server may keep running."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="the backup to write, such as backup.zip")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            tables = backups.back_up(file)
        except OSError as fault:
            raise CommandError(f"Cannot write {file}: {fault.strerror}.") from None
        self.stdout.write(f"Wrote {file} ({backups.census(tables)}).")
