"""The `lpgtd` command, which stands in for the original LPG-td in existing scripts."""
