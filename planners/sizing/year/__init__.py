"""Sizing and dispatch as one problem over a chronological year."""
