"""A record from a file as an agency or a spreadsheet saved it.

Start at `series`, which goes through these steps:

- The bytes: `source` gets them, `packing` unpacks them, and `code_pages` or `workbooks` turn them into text.
- The rows: `splitting` and `aligned` cut text into cells, `quick` does so for many plain rows at once, and
  `cells` says what one cell looks like.
- The table: `sections` parts several tables and `tables` picks one; `pattern`, `layout`, `header` and `foot` find its
  data and its names.
- The record: `stacks` picks its rows; `traits`, `dating`, `columns` and `wide` pick its columns.
- The values: `numerals`, `codes` and `spills`. The times: `times`, `decimal_years` and `zones`.
"""

from .series import read_series, value_columns

__all__ = ["read_series", "value_columns"]
