"""What a plan costs: objectives, penalties, satisfaction, further costs and limits."""
