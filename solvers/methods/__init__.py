"""The methods, one in each file, and their registry. A file has the mathematics, the code that runs, and the card."""
