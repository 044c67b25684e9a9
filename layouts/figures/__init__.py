"""One function for each plot, from an experiment to a `Plot`."""
