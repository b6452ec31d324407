"""A planner's questions beyond the one best placement, each answered with a proof."""
