"""The solvers for one kind of problem. Each gives the steps of a plan for our PDDL of it."""
