"""Best-first search from the initial state; docs/internals/forward-search.md has the overview."""
