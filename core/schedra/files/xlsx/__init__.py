"""XLSX workbooks, read as a stream. openpyxl reads no Strict XML, pays for each empty cell, and issues warnings."""
