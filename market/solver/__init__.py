"""The numerical engines. Nothing here knows a pricing rule."""
