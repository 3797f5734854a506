"""Takes whole jobs out of a schedule and puts them back (Gröflin and Klinkert 2007)."""
