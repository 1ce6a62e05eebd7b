"""Sizing: what to build. Start at `run`; `study` is what the methods share."""
