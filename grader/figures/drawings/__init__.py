"""One module for each lab, named after it. Its `draw(example)` returns the figure."""
