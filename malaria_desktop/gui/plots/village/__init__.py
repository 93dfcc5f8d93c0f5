"""The picture of a run as people and mosquitoes."""
