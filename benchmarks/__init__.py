"""Speed and memory beside baselines that are measured in the same run."""
