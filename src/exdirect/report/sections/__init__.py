"""Each file here is found by itself, and may define any of three functions.

`figures(results)` and `tables(results)` map names to what makes each figure's pages or each
`Table`. `findings(results, out)` says what the report's prose cites. docs/report.md has an example.
"""
