"""The RTS-GMLC test system, as its folder is published."""

from market.readers.rts.series import real_time_wind

__all__ = ["real_time_wind"]
