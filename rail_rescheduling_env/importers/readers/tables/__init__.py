"""Timetables kept in CSV files and workbooks."""
