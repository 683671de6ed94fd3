"""Saving and loading: the hypotheses, which are large and never change, and the checkpoint."""

from collections.abc import Callable
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from permsure import archive
from permsure.archive import Archive
from permsure.engine.bounds import Bounds
from permsure.engine.procedure import Decisions, Procedure
from permsure.engine.sampler import Sampler
from permsure.engine.state import State
from permsure.engine.threshold import Threshold
from permsure.errors import InputError
from permsure.hypotheses import Hypotheses, Reading
from permsure.kinds import KINDS
from permsure.ledger import Entry, Ledger
from permsure.result import Result
from permsure.run import algorithm_for
from permsure.settings import CUSTOM, SamplingSettings, Settings

STATE_FILE = "state.permsure"
_STATE_ARRAYS = ("exceedances", "samples", "exact", "contradicted")
_STATE_NUMBERS = ("full_samples", "full_exceedances", "alpha_contradicted")


def save(result: Result, path: Path) -> None:
    archive.write(path, _hypotheses_entries(result.hypotheses) | _checkpoint_entries(result))


def load(
    path: Path,
    own_sampler: Callable[[int], Sampler] | None = None,
    procedure: Procedure | None = None,
    threshold: Threshold | None = None,
) -> Result:
    """A saved result. Code is never saved, so the parts that a user brought are given again."""
    with archive.opened(path) as saved:
        return _result(saved, _hypotheses(saved, own_sampler), procedure, threshold)


def save_hypotheses(hypotheses: Hypotheses, path: Path) -> None:
    archive.write(path, _hypotheses_entries(hypotheses))


def load_hypotheses(path: Path) -> Hypotheses:
    """The hypotheses, with their large arrays mapped into memory rather than read."""
    with archive.opened(path, mapped=True) as saved:
        return _hypotheses(saved, None)


def save_checkpoint(result: Result, path: Path) -> None:
    archive.write(path, _checkpoint_entries(result))


def load_checkpoint(path: Path, hypotheses: Hypotheses) -> Result:
    with archive.opened(path) as saved:
        return _result(saved, hypotheses, None, None)


def settings_from(kind: str, saved: dict[str, Any]) -> Settings:
    """Settings as they were saved. Options added since then take their defaults."""
    model = KINDS[kind].settings if kind in KINDS else SamplingSettings
    own = [name for name in ("procedure", "threshold") if saved[name] == CUSTOM]
    return model.parse_with_own(saved, own)


def _hypotheses_entries(hypotheses: Hypotheses) -> dict[str, Any]:
    sampler: Any = hypotheses.sampler if hypotheses.kind in KINDS else None
    given = {f.name: getattr(sampler, f.name) for f in fields(sampler) if f.init} if sampler else {}
    arrays = {name: value for name, value in given.items() if isinstance(value, np.ndarray)}
    return {
        "hypotheses.json": {
            "kind": hypotheses.kind,
            "reading": hypotheses.reading.model_dump(mode="json"),
            "sampler": {name: value for name, value in given.items() if name not in arrays},
        },
        "table.parquet": hypotheses.table,
        "left-out.parquet": hypotheses.left_out,
        **{f"sampler/{name}.npy": array for name, array in arrays.items()},
    }


def _hypotheses(saved: Archive, own_sampler: Callable[[int], Sampler] | None) -> Hypotheses:
    facts, table = saved["hypotheses.json"], saved["table.parquet"]
    sampler = own_sampler(table.height) if own_sampler else None
    if (kind := KINDS.get(facts["kind"])) and kind.sampler:
        sampler = kind.sampler(**facts["sampler"], **saved.arrays("sampler"))
    reading = Reading.model_validate(facts["reading"])
    return Hypotheses(facts["kind"], table, sampler, reading, saved["left-out.parquet"])


def _checkpoint_entries(result: Result) -> dict[str, Any]:
    state = result.state
    arrays = {name: getattr(state, name) for name in _STATE_ARRAYS}
    arrays |= state.p._asdict() | state.decisions._asdict()
    return {
        "checkpoint.json": {
            "settings": result.settings.model_dump(mode="json"),
            "ledger": asdict(result.ledger),
            "alpha": state.alpha,
            **{name: getattr(state, name) for name in _STATE_NUMBERS},
        },
        **{f"state/{name}.npy": array for name, array in arrays.items()},
    }


def _result(
    saved: Archive, hypotheses: Hypotheses, procedure: Procedure | None, threshold: Threshold | None
) -> Result:
    facts, arrays = saved["checkpoint.json"], saved.arrays("state")
    if any(array.shape != (len(hypotheses),) for array in arrays.values()):
        raise ValueError("the checkpoint is of other hypotheses")
    settings = settings_from(hypotheses.kind, facts["settings"])
    for name, part in ("procedure", procedure), ("threshold", threshold):
        if getattr(settings, name) == CUSTOM and part is None:
            raise InputError(f"This result has your own {name}. Give it again to `permsure.load`.")
        if getattr(settings, name) != CUSTOM and part is not None:
            raise InputError(f"This result has a built-in {name}, which cannot be changed.")
    state = State(
        p=Bounds(arrays["lower"], arrays["upper"]),
        alpha=Bounds(*facts["alpha"]),
        decisions=Decisions(arrays["rejected"], arrays["undecided"]),
        **{name: arrays[name] for name in _STATE_ARRAYS},
        **{name: facts[name] for name in _STATE_NUMBERS},
    )
    ledger = facts["ledger"]
    ledger["continuations"] = tuple(ledger["continuations"])
    ledger["history"] = tuple(Entry(*entry) for entry in ledger["history"])
    algorithm = algorithm_for(settings, len(hypotheses), procedure, threshold)
    return Result(hypotheses, settings, algorithm, state, Ledger(**ledger))
