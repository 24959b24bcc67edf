"""Decides whether a relation holds, given premises. It knows no paper and no prose."""
