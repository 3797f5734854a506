"""What the benchmark scripts share: running planners, judging plans, summing up. Linux only."""
