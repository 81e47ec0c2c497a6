"""The study designs. Other code asks a `design.Design`, and does not ask which design it is.

A design has two parts, which combine freely. One is how the patients were sampled and verified:
`cohort` says what such a part must know, and the others extend it. The other is what the
independent units are: `patients` does the same for those.
"""
