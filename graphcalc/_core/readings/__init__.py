"""Field readings: from a column of a file to what was known at a given time.

A calculation needs only `site` (all its readings at one moment), `series` and `times`. The rest
is loaded when a graph names a file: `gauge_reader` opens it, and `reader` runs these stages.

1. Find the tables: `layout`.
2. Find the column: `columns`. The tables that have it are read as one `stack`.
3. Date the rows: `time_columns`, `dates`.
4. Read the cells into SI: `units`, `rows`.
5. Keep to one instrument, and heed what the other columns say: `instruments`, `flags`.
6. Make the series, noting each row passed over: `gathering`, or `surveys` against depth.

`spellings`, `unit_words` and `headings` each understand a single piece of text.
"""
