"""What guides forward search: relaxed plans, goal orders, lookaheads and novelty."""
