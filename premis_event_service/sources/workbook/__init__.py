"""An xlsx workbook's sheets, each as the CSV file that it would be saved as.

``parts`` opens the zip file, ``cells`` reads a sheet with a ``part_reader``, ``number_formats``
shows each value, and ``sheet_texts`` writes the rows.

openpyxl's own streaming reader knows no merged cells, drops rows that are out of order, and holds
a row of any size. So the XML is read here, and openpyxl gives only its knowledge of formats.
"""

from .sheet_texts import Sheet, is_workbook, sheets

__all__ = ["Sheet", "is_workbook", "sheets"]
