"""UnitCommitment.jl's JSON, versions 0.3 to 0.5, as its documented formulation reads it."""
