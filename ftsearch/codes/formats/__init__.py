"""The readers of code files. Each finds tables, and `assemble` makes a code of them."""
