"""Our own MILP as a subject: the second exact method."""

from dataclasses import replace

from bridge.trials.trial import Answer, NoAnswer, Trial
from milp.exact.loop import milp_front
from railyard.front import Front
from railyard.proof import ProofRequest
from yardkit.errors import CranefrontError
from yardkit.watch import Watch

MOST_FROM_NOTHING = 4  # containers


def milp_answer(trial: Trial, truth: Front, watch: Watch, *, plain: bool = False) -> Answer:
    """In a larger case it is given every second point, and must still find the others."""
    request = ProofRequest(trial.case, trial.objectives, watch=watch)
    if len(trial.case.containers) > MOST_FROM_NOTHING:
        request = replace(request, start=truth.points[1::2])
    try:
        front = milp_front(request, plain=plain)
    except CranefrontError as error:
        raise NoAnswer(f"the MILP failed: {error}") from None
    if front.status != "complete":
        raise NoAnswer("the MILP was stopped")
    return Answer(front.values)
