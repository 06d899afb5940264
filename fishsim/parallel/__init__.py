"""Pools of workers, checkpoints and cancelling."""
