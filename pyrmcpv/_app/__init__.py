"""The page for people who do not program. It only collects options, and calls the package.

`server` and `guard` serve it privately. `layout` and `controls` make its parts, and `session` joins
them to the package. `from_file`, `from_counts` and `question` each ask their questions and turn the
answers into options. `planning` is the second tab.
"""
