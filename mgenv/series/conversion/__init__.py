"""From weather to power."""
