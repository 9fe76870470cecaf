"""A netCDF file, measured before PyPSA reads it: compressed, a small one can hold gigabytes."""

from math import prod
from pathlib import Path
from typing import Any

from market.readers.findings import Findings
from market.readers.peers.pypsa.library import failures_refused
from market.validation.limits import MAX_FILE_BYTES, count_problems

_MOST_VARIABLES = 2_000
_NUMBER_BYTES = 8
_TEXT_BYTES = 200
"""What one string takes in memory, at least, by the time it is in a frame."""
_PARTICIPANTS = ("generators_i", "storage_units_i", "stores_i", "loads_i")
_BRANCHES = ("lines_i", "transformers_i", "links_i")


def load_netcdf(pypsa: Any, path: Path, findings: Findings) -> Any:
    import netCDF4
    import xarray

    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise findings.refusal(f"it has {size / 2**20:,.0f} MB; the limit is {MAX_FILE_BYTES >> 20} MB")
    # An absolute path cannot be taken for a URL.
    path = path.resolve()
    network = pypsa.Network()
    with failures_refused(findings), netCDF4.Dataset(path) as file:
        needless = [name for name in file.variables if _is_needless(network, name)]
        problems = _size_problems(file, set(needless))
    findings.stop_on(problems)
    with failures_refused(findings), xarray.open_dataset(path, drop_variables=needless) as dataset:
        # PyPSA would set each of these on the network, whatever its name. None bears on a case.
        dataset.attrs = {}
        network.import_from_netcdf(dataset)
    return network


def _is_needless(network: Any, variable: str) -> bool:
    """Shapes, and the series of an earlier solve."""
    kind, _, attribute = variable.removesuffix("_i").partition("_t_")
    for name in network.all_components:
        if (component := network.components[name]).list_name == kind:
            return component.defaults["status"].get(attribute) == "Output"
    return variable.startswith(("shapes_", "sub_networks_"))


def _size_problems(file: Any, needless: set[str]) -> list[str]:
    sizes = {name: len(dimension) for name, dimension in file.dimensions.items()}
    if "buses_i" not in sizes:
        return ["it is netCDF or HDF5, but not a network as PyPSA's export_to_netcdf writes it"]
    if len(file.variables) > _MOST_VARIABLES:
        return [f"it has {len(file.variables):,} variables; the limit is {_MOST_VARIABLES:,}"]
    unpacked = sum(_bytes(variable) for name, variable in file.variables.items() if name not in needless)
    if unpacked > MAX_FILE_BYTES:
        return [f"it unpacks to {unpacked / 2**20:,.0f} MB; the limit is {MAX_FILE_BYTES >> 20} MB"]
    if "scenario" in sizes:
        return ["scenarios cannot be modelled; save one of them as a network of its own"]
    return list(
        count_problems(
            participants=sum(sizes.get(name, 0) for name in _PARTICIPANTS),
            buses=sizes["buses_i"],
            lines=sum(sizes.get(name, 0) for name in _BRANCHES),
            periods=sizes.get("snapshots", 1),
        )
    )


def _bytes(variable: Any) -> int:
    """A chunk is unpacked whole, even if it is larger than its variable. Any value may become an index."""
    chunk = variable.chunking()
    count = max(prod(variable.shape), prod(chunk) if isinstance(chunk, list) else 0)
    if variable.dtype is str or variable.name.endswith("_i"):
        return count * _TEXT_BYTES
    return count * max(_NUMBER_BYTES, variable.dtype.itemsize)
