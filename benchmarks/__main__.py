"""The headline figures in one run: `python -m benchmarks`."""

from benchmarks import measurements, positions, whole_runs

for benchmark in positions, measurements, whole_runs:
    benchmark.main()
