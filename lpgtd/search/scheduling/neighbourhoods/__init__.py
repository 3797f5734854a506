"""The moves that change a list of activities. `listing.py` lists them."""
