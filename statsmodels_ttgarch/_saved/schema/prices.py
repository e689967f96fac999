"""Saved prices and calendars."""

from .record import Record

RECORDS: list[Record] = []
