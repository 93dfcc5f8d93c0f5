"""Reading tables of observations as people really save them (docs/data.md).

`reader.read_table` is the entry point. Its steps, with their modules, are:

1. split the bytes into cells (`delimited`, `workbook`);
2. find the header and the body (`header`, `layout`), and unpivot a wide table (`wide`);
3. list the ways to read the time (`times`, from `year_parts`, `numeric_dates`, `date_styles`,
   `periods` and `dates`), and take the one that gives every place a regular series (`structure`,
   `places`);
4. keep one place's rows, with their periods (`spacing`) and values (`values`, `numbers`), and add
   up or count those that belong together (`selection`, `series`).

The names that are made up for columns, such as "value", are not translated, since commands take
and give them.
"""
