"""Campaigns as users see them: the TOML file, tables and statistics."""
