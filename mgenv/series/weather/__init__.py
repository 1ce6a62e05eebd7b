"""Weather files and synthetic weather, as one kind of record."""
