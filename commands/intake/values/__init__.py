"""From a cell to a value: dates and figures however people write them, and never by a guess.

One cell cannot say whether 03/04 is in March, or whether 1.250 is over a thousand. So `cells`
decides that for a whole column or file, and refuses the file if nothing in it tells.
"""
