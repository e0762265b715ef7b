"""Limits and asymptotic expansions, by lazy series of series.

The method is that of Richardson, Salvy, Shackell and van der Hoeven, "Asymptotic expansions of
exp-log functions" (1996). Read multiseries.py first, then leading.py, units.py and elementary.py.
"""
