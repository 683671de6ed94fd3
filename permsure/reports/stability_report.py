"""stability.html: a stability study in one file that opens offline."""

from pathlib import Path
from typing import TYPE_CHECKING

from permsure.reports.charts.stability import stability_chart
from permsure.reports.document import write_document
from permsure.reports.narrative import entries
from permsure.reports.sentences.rerun import setting_texts
from permsure.reports.sentences.stability import DEFINITION, stability_sentence

if TYPE_CHECKING:
    from permsure.stability import Study

_COLUMNS = {
    "method": ("Method", "{}"),
    "samples": ("Permutations per region", "{:,.0f}"),
    "rejected": ("Rejected", "{:,.1f}"),
    "non_rejected": ("Non-rejected", "{:,.1f}"),
    "undecided": ("Undecided", "{:,.1f}"),
    "randomly_classified": ("Randomly classified", "{:,.0f}"),
}


def write_stability_report(study: "Study", path: Path) -> None:
    table = study.table()
    write_document(
        "stability.html",
        path,
        study.hypotheses.reading,
        title="Permsure stability study",
        sentence=stability_sentence(table, study.repeats),
        chart=stability_chart(table),
        header=[title for title, _ in _COLUMNS.values()],
        rows=[
            [form.format(row[name]) for name, (_, form) in _COLUMNS.items()]
            for row in table.iter_rows(named=True)
        ],
        note=f"The three sets are means over the reruns. {DEFINITION}",
        settings=entries(setting_texts(study.settings)),
    )
