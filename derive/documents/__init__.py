"""Reads a manuscript: its passages, scopes, references and the cues of its prose."""
