"""Fetches the public data sets of docs/benchmarks.md, in the layout that the benchmark reads."""
