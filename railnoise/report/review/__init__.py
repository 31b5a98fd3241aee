"""review.html: one offline page on which to check the verdicts and save the marker file."""

from railnoise.report.review.writing import write_review

__all__ = ["write_review"]
