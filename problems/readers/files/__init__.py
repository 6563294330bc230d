"""Files and data frames as grids of cells, whatever those mean."""
