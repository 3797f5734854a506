"""From a problem to validated plans: the steps around the search kernel."""
