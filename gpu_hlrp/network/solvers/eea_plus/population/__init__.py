"""The plans that live on between generations, and how they are selected, varied and replaced."""
