"""Keys that have no effect on Egret's unit commitment, nor on any of our rules or agents: labels, AC data,
results, and the terms of services whose requirement is refused."""

SERVICES = {
    "non_spinning_reserve": "reserve from units that are off",
    "supplemental_reserve": "reserve from units that are off",
    "regulation_up": "regulation",
    "regulation_down": "regulation",
    "flexible_ramp_up": "flexible ramping",
    "flexible_ramp_down": "flexible ramping",
}
"""Those that cannot be modelled, and what each is."""

_PRODUCTS = ("reserve", "spinning_reserve", *SERVICES)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


AREA = _words(
    """id name regulation_penalty_price spinning_reserve_penalty_price non_spinning_reserve_penalty_price
    supplemental_reserve_penalty_price flexible_ramp_penalty_price"""
) | {f"{product}_{result}" for product in _PRODUCTS for result in ("price", "shortfall")}
SYSTEM = AREA | _words(
    """model_name baseMVA reference_bus reference_bus_angle q_load_mismatch_cost total_cost
    p_balance_violation p_price
    transmission_flow_violation_cost interface_flow_violation_cost contingency_flow_violation_cost"""
)
BUS = _words(
    """id name area zone owner base_kv matpower_bustype vm va v_min v_max lmp qlmp q_lmp pl ql
    p_balance_violation q_balance_violation"""
)
LOAD = _words("id name area zone owner q_load q_price p_load_shed q_load_shed payment_revenue")
BRANCH = _words(
    """id name owner resistance charging_susceptance rating_short_term rating_emergency angle_diff_min
    angle_diff_max transformer_tap_ratio transformer_phase_shift pf qf pt qt pf_violation"""
)
STORAGE = _words(
    """id name area zone fuel initial_charge_rate initial_discharge_rate initial_status p_charge
    p_discharge state_of_charge operational_cost"""
)
_EARLIER_RESULTS = _words(
    """rg reg_provider reg_up_supplied reg_down_supplied spinning_supplied non_spinning_supplied
    supplemental_supplied flex_up_supplied flex_down_supplied"""
)
"""What earlier versions of Egret, and Prescient, call a generator's reserves in a solution."""
GENERATOR = (
    _EARLIER_RESULTS
    | _words(
        """id name area zone fuel fuel_cost mbase vg pg qg q_min q_max q_cost ramp_q ramp_10 ramp_30
    initial_q_output pc1 pc2 qc1_min qc1_max qc2_min qc2_max power_factor failure_rate must_run
    quickstart_capable fast_start future_status agc_capable ramp_agc p_min_agc p_max_agc agc_fixed_cost
    agc_marginal_cost spinning_capacity spinning_cost non_spinning_capacity non_spinning_cost
    supplemental_start supplemental_spinning_capacity supplemental_non_spinning_capacity supplemental_cost
    aux_fuel_blending aux_fuel_online_switching aux_fuel_cost commitment commitment_cost production_cost
    headroom regulation_provider fuel_consumed aux_fuel_status aux_fuel_consumed"""
    )
    | {f"{product}_supplied" for product in _PRODUCTS}
)
