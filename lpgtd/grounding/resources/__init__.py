"""What grounding makes of the resources that `lpgtd.structure.resources` finds."""
