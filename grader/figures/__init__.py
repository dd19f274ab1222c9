"""Makes what a handout must not get wrong: its figure, its transcripts, and its list of checks.

docs/handouts.md says how a handout asks for each.
"""
