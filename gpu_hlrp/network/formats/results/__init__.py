"""A plan as tables, written and read back."""
