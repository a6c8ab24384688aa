"""What to try next: strategies, Optuna and the ladder."""
