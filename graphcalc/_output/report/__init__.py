"""A calculation sheet: its content is gathered once, then set as PDF or as Markdown.

`report` runs these stages, and each reads only those before it.

1. Choose the steps: `selection`. It starts from those `required`. `pruning` drops what does not act
   from each formula, `reduction` and `algebra` the steps that only repeat, and `rows` finds tables.
2. Choose how to print them: `notation`, with its `symbols`, `labels` and `substitution` of numbers.
3. Write the sections, as blocks of `content`: `findings`, `assumptions`, `inputs` and `working`,
   which takes in `algorithms`, `tabulation`, `loads` and `drawings`.
4. Set the blocks: `markdown`, or `pdf` with `sheet.typ`.

`marking`, `maths` and `svg` lay out one value, formula or figure. `subgraph` draws a trace.
"""
