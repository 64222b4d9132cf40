"""Tables from CSV files, workbooks and data frames. Each source becomes grids, and `table` reads those alike."""
