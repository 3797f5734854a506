"""Ruin and recreate on any chains of stops, with each change decoded into real actions."""
