"""What a link can say, and how it is read."""
