"""The HTTP API, for scripts."""
