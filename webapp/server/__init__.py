"""Running the server: its processes, its guards, and its backups."""
