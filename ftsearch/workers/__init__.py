"""Running trials: the process of one, Ray, and the loop that drives them."""
