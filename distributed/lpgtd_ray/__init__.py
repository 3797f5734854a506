"""Planning, sweeps and tuning on Ray."""
