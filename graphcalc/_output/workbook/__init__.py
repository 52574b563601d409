"""A calculation as a spreadsheet workbook, whose formulas are live. `workbook` runs the stages.

1. A line for each node, in a `book` whose cells have no addresses yet: `steps`. `translation`
   writes the formulas in one system of `units`, and `fixed` watches what they cannot repeat.
2. The lines that judge them: `standing` for the assumptions, `checks`, and `states` for each step.
3. The sheets: `summary_page`, `front_pages` and `listings`.
4. The file: `xlsx`, which stores the values that `recalculation` works out.
"""
