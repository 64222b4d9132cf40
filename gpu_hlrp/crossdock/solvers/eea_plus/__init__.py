"""The cross-dock's default: endosymbionts that anneal their routes, their turns at the doors and their waits."""
