"""Carrying requests and answers: the server, its connections, the helper process, and delivery."""
