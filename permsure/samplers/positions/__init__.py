"""The position test: do a region's marks lie nearer one end than chance would put them?"""

from permsure.samplers.positions.sampler import PositionSampler

__all__ = ["PositionSampler"]
