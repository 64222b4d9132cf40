"""A network from CSV files, a workbook or data frames."""
