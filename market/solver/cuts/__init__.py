"""Branch and cut: the formulation's own LP at each node of the tree, tightened by cuts on each period."""
