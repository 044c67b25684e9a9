"""Results in memory and on disk or Redis, and the workers that make them."""
