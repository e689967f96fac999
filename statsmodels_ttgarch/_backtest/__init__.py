"""Refitting through time, and the tests and losses that judge the forecasts."""
