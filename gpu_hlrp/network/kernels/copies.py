"""The copies of its decisions that a search keeps side by side."""

NOW, KEPT, BEST, UNDO = range(4)
