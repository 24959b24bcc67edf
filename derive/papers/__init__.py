"""The encoded papers."""

from derive.papers import yadava1998, yadava2014

PAPERS = (yadava1998.PAPER, yadava2014.PAPER)
