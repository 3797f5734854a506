"""Best-first search from the initial state; docs/forward-search.md has the overview."""
