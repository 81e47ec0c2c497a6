"""The page for people who do not program. It only collects options, and calls the package.

`server` and `guard` serve it privately. `session` draws the two tabs, `analysis` and `planning`,
again after each answer. `answers` holds the recipe, and `form` makes the controls that show it.
"""
