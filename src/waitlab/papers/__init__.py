"""What each paper shows and claims, as lists of cases and exhibits."""
