"""Methods that project the problem on a Krylov space."""
