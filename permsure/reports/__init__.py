"""A result as people take it away: sentences, charts and files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from permsure.reports.downloads import DOWNLOADS
    from permsure.reports.folder import write_folder

__all__ = ["DOWNLOADS", "write_folder"]


def __getattr__(name: str) -> Any:
    """Import on first use: the colours, numbers and assets need none of the engine."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "downloads" if name == "DOWNLOADS" else "folder"
    return getattr(import_module(f"{__name__}.{home}"), name)
