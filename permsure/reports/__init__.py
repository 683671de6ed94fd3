"""A result as people take it away: sentences, charts and files."""

from permsure.reports.downloads import DOWNLOADS
from permsure.reports.folder import STATE_FILE, write_folder

__all__ = ["DOWNLOADS", "STATE_FILE", "write_folder"]
