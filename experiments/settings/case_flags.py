"""The help of the flags that say how a case is read. A study and a single day share them."""

LOAD_PROFILE = (
    "for a MATPOWER case: a CSV file with the load in each period, in a column named factor, percent or "
    "load_mw"
)
LOAD = "for a table of offers: a CSV file with the load in MW (default: load.csv in the offers' folder)"
LOAD_SHARE = "for a table of offers: the share of the load that these offers serve, such as 0.8 (default 1)"
UNIT_DATA = (
    "for a table of offers: a CSV file with the units' minimum up and down times and ramp limits (default: "
    "units.csv in the offers' folder, if there is one)"
)
N_1 = "require that the schedule survives the outage of any one line (N-1 security)"
SINGLE_NODE = "ignore the network, and put all generation and load at one bus"
