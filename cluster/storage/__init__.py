"""Run folders: checkpoints, logs and results on disk, and the upgrades of older formats."""
