"""Changes the references mechanically, and counts how many of the changes lose marks."""
