"""Sweeps: problems, settings and seeds run as Ray work and stored as a Parquet dataset."""
