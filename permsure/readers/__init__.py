"""From files as people save them to rows of values, in four layers.

    source, workbook, encoding    bytes → numbered lines of text
    lines, cells, layout, body    lines → a header, and rows of cells
    table, rows, numbers          cells → text and numbers, block by block
    columns, and the others       what the columns of each kind of file mean

Whatever a layer guesses or skips goes on the file's `account`.
"""
