"""The compiled search kernel."""
