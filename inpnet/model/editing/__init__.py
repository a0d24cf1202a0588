"""Edits that carry along all that refers to an element. Each checks first, and then changes."""
