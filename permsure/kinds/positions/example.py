"""Simulated genes and peaks, to try the position test on and to show its formats."""

import numpy as np

_SEED = 2010
_GENES = 200
_EVERY = 5  # one gene in five has its peaks near its start
_PEAK_LENGTH = 150


def example() -> dict[str, tuple[str, bytes]]:
    """Two BED files. The name of each gene says how its peaks were drawn."""
    random = np.random.default_rng(_SEED)
    label = "# Simulated by Permsure as an example: these are not real {}.\n"
    genes, peaks = [label.format("genes")], [label.format("peaks")]
    end = 0
    for number in range(1, _GENES + 1):
        chrom, strand = f"chr{(number - 1) // 50 + 1}", random.choice(["+", "-"])
        start = end + int(random.integers(5_000, 50_000))
        end = start + int(random.integers(20_000, 200_000))
        near_start = number % _EVERY == 0
        name = f"sim{number:03}_{'near_start' if near_start else 'uniform'}"
        genes.append(f"{chrom}\t{start}\t{end}\t{name}\t0\t{strand}\n")

        count = int(random.integers(12, 40))
        fractions = random.beta(1, 5, count) if near_start else random.random(count)
        offsets = (fractions * (end - start - 1)).astype(int)
        for middle in np.sort(start + offsets if strand == "+" else end - 1 - offsets):
            first = middle - _PEAK_LENGTH // 2
            peaks.append(f"{chrom}\t{first}\t{first + _PEAK_LENGTH}\n")
    return {
        "regions": ("simulated-genes.bed", "".join(genes).encode()),
        "marks": ("simulated-peaks.bed", "".join(peaks).encode()),
    }
