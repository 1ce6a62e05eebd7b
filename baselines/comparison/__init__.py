"""Comparing controllers in pairs, on the same windows and the same events."""
