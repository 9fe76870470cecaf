"""Branch and price on the convex hull.

Every bound is a Lagrangian value from the kernel, and every commitment is dispatched by HiGHS afterwards.
So the small simplex method here only steers: an error in it can cost time, but cannot make a result wrong.
"""
