"""The scripts that draw charts, for the pages and for the reports alike."""

from importlib.resources import files
from pathlib import Path

STATIC = Path(__file__).parent / "static"
CHARTS_JS = STATIC / "permsure" / "charts.js"
PLOTLY_JS = Path(str(files("plotly"))) / "package_data" / "plotly.min.js"
