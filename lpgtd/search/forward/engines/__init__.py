"""The kinds of pass, and the parts that they share."""
