"""Tests on a matrix of measurements: a row per region, a column per specimen."""

from permsure.samplers.measurements.sampler import MeasurementSampler

__all__ = ["MeasurementSampler"]
