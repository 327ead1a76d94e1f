import math

from cjrp import InfeasibleError, solve
from tests.reference import check_plan


def check_solvers(problem, enumerated, refusals=InfeasibleError):
    """Assert that the proof is no dearer than enumeration and that all plans keep the rules. Return it."""
    try:
        proof = solve(problem, "exact")
    except refusals:
        assert enumerated == math.inf
        return None
    check_plan(proof)
    assert proof.proven_optimal
    assert proof.total_cost <= enumerated * (1 + 1e-8)
    for name in ("de", "ga", "crand"):
        other = solve(problem, name, population=12, stall_generations=5, bound=False)
        check_plan(other)
        assert other.total_cost >= proof.lower_bound
    return proof
