from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from webapp.accounts.models import ApiToken, Member


class Command(BaseCommand):
    help = "Print a new API token for a member."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def handle(self, *, name: str, **options: Any) -> None:
        member = Member.objects.filter(username__iexact=name, is_active=True).first()
        if member is None:
            raise CommandError(
                f"There is no active member named {name!r}. Add one with `adduser`.", returncode=2
            )
        self.stdout.write(ApiToken.issue(member, "Made on the command line"))
