"""Keeping each tab's work between visits."""
