"""What the searches of both problems share: the run loop, stopping rules, selection, the torus, branch and bound."""
