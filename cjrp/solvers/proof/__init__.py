"""The parts of the exact solver. docs/model.md explains how they prove a plan optimal."""
