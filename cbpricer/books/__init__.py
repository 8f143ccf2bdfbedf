"""Tables in and out: a row for each bond.

`files` turns bytes into sheets, `columns` says what each header means and `values` what each cell
does. `reading` makes a request of each row, `valuation` prices it, and `results` and `writers`
give the table back.
"""
