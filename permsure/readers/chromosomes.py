"""The several names of one chromosome."""

import polars as pl


def chromosome_keys(names: pl.Series) -> pl.Series:
    """One spelling for `chr1`, `Chr01` and `1`, and one for `chrM` and `MT`."""
    return (
        names.str.to_lowercase()
        .str.replace(r"^chr(?:omosome|om)?[ _.-]?(.)", "${1}")
        .str.replace(r"^0*([0-9]+)(?:\.0)?$", "${1}")
        .replace(["m", "mito", "dmel_mitochondrion_genome", "mitochondrion_genome", "mtdna"], "mt")
    )
