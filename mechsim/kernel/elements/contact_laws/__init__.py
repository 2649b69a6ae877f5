"""How contacts answer: in an impact, in friction, and as springs."""
