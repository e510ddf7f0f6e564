"""Rows and cells from text, workbooks and DataFrames, and the values that people write in them."""
