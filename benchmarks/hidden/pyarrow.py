"""Hides the `parquet` extra from the benchmarks. pandas loads it in every process if it can."""

raise ModuleNotFoundError("No module named 'pyarrow'", name="pyarrow")
