"""Phase equilibrium in numbers. No calculation here needs a guess."""
