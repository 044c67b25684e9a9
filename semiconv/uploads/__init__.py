"""Taking in users' files, and keeping them."""
