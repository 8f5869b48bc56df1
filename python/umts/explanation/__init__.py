"""What a scenario does to its bits, read off the stages' maps without making a signal."""

from .scenario_view import Explanation, explain

__all__ = ["Explanation", "explain"]
