"""A stability study's sentence, chart and files."""

import os
from pathlib import Path

from permsure.reports.charts.stability import stability_chart
from permsure.reports.downloads import STABILITY_DOWNLOADS
from permsure.reports.folder import staged, write_downloads
from permsure.reports.sentences.stability import method_title, stability_sentence
from permsure.stability import Study

__all__ = ["method_title", "stability_chart", "stability_sentence", "write_stability"]


def write_stability(study: Study, directory: str | os.PathLike[str]) -> list[str]:
    """Write a finished study's files, beside whatever the folder holds, and return their names."""
    with staged(Path(directory)) as stage:
        return write_downloads(STABILITY_DOWNLOADS, study, stage)
