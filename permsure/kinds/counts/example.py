"""A simulated table of counts, to try the analysis on and to show its format."""

import numpy as np

_SEED = 2016
_REGIONS = 500
_EVERY = 5  # one region in five has an effect
_SAMPLES = 100_000


def example() -> dict[str, tuple[str, bytes]]:
    """What a permutation tool might report. Each name says how its p-value was drawn."""
    random = np.random.default_rng(_SEED)
    lines = [
        "# Simulated by Permsure as an example: these are not real results.",
        "region\texceedances\tsamples",
    ]
    for number in range(1, _REGIONS + 1):
        has_effect = number % _EVERY == 0
        p = random.beta(0.3, 60) if has_effect else random.random()
        name = f"sim{number:03}_{'effect' if has_effect else 'null'}"
        lines.append(f"{name}\t{random.binomial(_SAMPLES, p)}\t{_SAMPLES}")
    return {"table": ("simulated-counts.tsv", "".join(f"{line}\n" for line in lines).encode())}
