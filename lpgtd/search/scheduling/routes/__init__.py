"""Search over tasks, with travel as the transitions between them; see docs/internals/routes.md."""
