"""Small runs that fill the compile cache, for a second process to make ahead of need."""

from cranefront.instances.files import read_case
from cranefront.problem.give_way_tiebreak import with_less_giving_way
from cranefront.problem.proof import ProofRequest


def compile_search() -> None:
    from cranefront.search.algorithm import search_front

    with_less_giving_way(search_front(ProofRequest(read_case("paper-6"))))


def compile_cp() -> None:
    from cranefront.cp.algorithm import cp_front

    for engine in ("routes", "clauses"):
        with_less_giving_way(cp_front(ProofRequest(read_case("paper-3")), engines=(engine,)))
