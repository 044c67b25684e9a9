"""What all methods share: their description, options, system and run, and the work on filter factors."""
