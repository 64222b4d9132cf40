"""The cross-dock in the user's own units: instances, plans and their float64 prices."""
