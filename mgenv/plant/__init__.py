"""The compiled plant: one transition function, one module for each physical topic.

Start at `step`. `parameters` and `state` name the data, and `build` fills it in from a case.
"""
