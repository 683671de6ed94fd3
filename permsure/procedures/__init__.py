"""The multiple-testing procedures on offer. An entry here appears in every interface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from permsure.engine.procedure import Procedure
from permsure.procedures import critical
from permsure.procedures.critical import dividing
from permsure.procedures.hommel import Hommel
from permsure.procedures.rom import rom
from permsure.procedures.shaffer import shaffer
from permsure.procedures.stepwise import StepDown, StepUp


@dataclass(frozen=True)
class NamedProcedure:
    """A procedure as users choose it. `build` takes the settings and the number of hypotheses."""

    title: str
    controls: Literal["fdr", "fwer", "global"]
    assumes: str
    citation: str
    build: Callable[[Any, int], Procedure]


_ANY = "any dependence between the tests"
_POSITIVE = "independent or positively dependent tests"

PROCEDURES = {
    "bh": NamedProcedure(
        "Benjamini–Hochberg",
        "fdr",
        _POSITIVE,
        "Benjamini and Hochberg 1995",
        lambda settings, m: dividing(StepUp, critical.benjamini_hochberg),
    ),
    "by": NamedProcedure(
        "Benjamini–Yekutieli",
        "fdr",
        _ANY,
        "Benjamini and Yekutieli 2001",
        lambda settings, m: dividing(StepUp, critical.benjamini_yekutieli),
    ),
    "bonferroni": NamedProcedure(
        "Bonferroni",
        "fwer",
        _ANY,
        "Bonferroni 1936",
        lambda settings, m: dividing(StepDown, critical.bonferroni),
    ),
    "holm": NamedProcedure(
        "Holm",
        "fwer",
        _ANY,
        "Holm 1979",
        lambda settings, m: dividing(StepDown, critical.remaining),
    ),
    "sidak": NamedProcedure(
        "Step-down Šidák",
        "fwer",
        _POSITIVE,
        "Šidák 1967",
        lambda settings, m: critical.sidak(),
    ),
    "shaffer": NamedProcedure(
        "Shaffer",
        "fwer",
        _ANY,
        "Shaffer 1986",
        lambda settings, m: shaffer(m, settings.true_null_counts, settings.pairwise_groups),
    ),
    "hochberg": NamedProcedure(
        "Hochberg",
        "fwer",
        _POSITIVE,
        "Hochberg 1988",
        lambda settings, m: dividing(StepUp, critical.remaining),
    ),
    "rom": NamedProcedure(
        "Rom", "fwer", "independent tests", "Rom 1990", lambda settings, m: StepUp(rom)
    ),
    "hommel": NamedProcedure(
        "Hommel", "fwer", _POSITIVE, "Hommel 1988", lambda settings, m: Hommel()
    ),
    "simes": NamedProcedure(
        "Simes",
        "global",
        _POSITIVE,
        "Simes 1986",
        lambda settings, m: StepUp(lambda m, alpha: alpha / critical.benjamini_hochberg(m)),
    ),
}
