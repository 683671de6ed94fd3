"""From files as people save them to rows of values.

Each layer knows only the one before it:

    source, workbook, encoding   bytes → numbered lines of text
    layout, cells                lines → a header, and rows of cells
    table, numbers               cells → text and numbers, block by block
    the other modules            what the columns of one kind of file mean
"""
