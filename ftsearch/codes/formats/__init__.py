"""The readers of code files. Each gives a list of matrices, which `assemble` turns into a code."""
