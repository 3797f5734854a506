"""The Searcher, which divides one core among the searches. No other package knows them all."""
