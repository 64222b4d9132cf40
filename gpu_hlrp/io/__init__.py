"""Text, JSON, tables, workbooks and atomic files, whatever problem they hold."""
