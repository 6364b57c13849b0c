"""The observation `"line"`: the state of the whole line as tables. docs/line-observation.md describes it.

`tables` names the columns, `window` chooses what is shown, `describing` fills in the rows and `links` joins them.
"""
