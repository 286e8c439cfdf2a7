"""Converts public agent conversations to the form that `handrail replay` reads."""
