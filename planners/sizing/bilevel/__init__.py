"""Expansion planning with two decision makers: a designer, and an operator who follows."""
