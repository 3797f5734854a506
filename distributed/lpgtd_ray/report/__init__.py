"""Reports on stored runs: scores, significance tests, tables, plots and an HTML page."""
