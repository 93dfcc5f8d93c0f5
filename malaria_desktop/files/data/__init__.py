"""Reading tables of observations as people really save them (docs/data.md).

`table.read_table` is the entry point. It splits the bytes into cells (`cells`), finds the header
and the body (`layout`), reads the times (`times`, `dates`) and the values (`numbers`), and keeps
the rows of one place (`places`).
"""
