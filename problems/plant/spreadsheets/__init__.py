"""The workbooks that Skerry writes for planners. Those that it reads are in `problems.readers.workbook`."""
