"""What all searches stand on: states, the action graph and its schedule."""
