"""Search over tasks, with travel as the glue between them; see docs/routes.md."""
