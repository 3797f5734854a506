"""What a scheduling solver would be told about a problem, found once and by meaning."""
