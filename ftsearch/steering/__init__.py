"""What to try next: the search loop, and the strategies that give it ranges."""
