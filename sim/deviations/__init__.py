"""What a unit or a firm could offer instead, and what that would gain: one menu and one evaluator."""
