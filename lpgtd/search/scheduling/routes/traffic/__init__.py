"""Vehicles that get in each other's way, where a place holds one at a time."""
