"""Optimal dispatch: a MILP, and a dynamic program that is far quicker."""
