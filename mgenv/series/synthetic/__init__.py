"""Seeded synthetic years with the published statistics of the bundled sites."""
