"""The `permsure-server` command."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "webapp.settings"
    try:
        # Django would swallow a faulty setting here, and report an unknown command instead.
        import webapp.settings  # noqa: F401
    except ImproperlyConfigured as fault:
        sys.exit(str(fault))
    execute_from_command_line(["permsure-server", *sys.argv[1:]])


if __name__ == "__main__":
    main()
