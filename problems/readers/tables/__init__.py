"""Shops from tables: CSV, workbooks, parquet, JSON records and data frames."""
