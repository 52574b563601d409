"""The one reader for tables: readings, batches and claims, as CSV or xlsx.

`files` opens a file, which `text` or `workbook` reads into a `grid` of cells. A `table` is a header
and its rows in that grid. `numbers` settles how they are written, and `totals` finds their sums.
"""
