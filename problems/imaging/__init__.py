"""Images, and the operators that blur them."""
