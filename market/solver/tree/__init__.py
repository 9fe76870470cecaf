"""Branch and price on the convex hull.

Every bound is a Lagrangian value from the kernel, and every commitment is dispatched by HiGHS afterwards.
So here the simplex method only steers: an error in it can cost time, but cannot make a result wrong.
"""
