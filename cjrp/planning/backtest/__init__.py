"""Replaying a planner's own sales with the plan and with its rivals."""
