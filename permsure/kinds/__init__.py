"""The kinds of analysis on offer. An entry here appears in every interface."""

from permsure.kinds import counts, measurements, positions

KINDS = {kind.name: kind for kind in (positions.KIND, measurements.KIND, counts.KIND)}
