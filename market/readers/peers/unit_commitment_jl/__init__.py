"""UnitCommitment.jl's JSON, versions 0.3 and 0.4, as its documented formulation reads it."""
