"""Whole plans, and the moves that improve them route by route."""
