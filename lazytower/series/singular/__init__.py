"""Series next to a singular point: functions, comparisons, and recorded graphs."""
