"""Makes a new sequence of actions from two plans, for a team's population."""
