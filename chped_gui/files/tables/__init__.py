"""Any CSV or workbook as a table of cells, read and written."""
