"""A Task as a scheduling problem: activities with modes, and the steps that prepare them."""
