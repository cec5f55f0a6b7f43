"""Which sampler fits a problem."""

from spreadnet.model.population import by_cohorts
from spreadnet.model.problem import Problem
from spreadnet.sampler import paper, summed
from spreadnet.sampler.chain import Chain
from spreadnet.sampler.cohorts.chain import CohortChain
from spreadnet.sampler.fast import FastChain
from spreadnet.sampler.plain import PlainChain

SAMPLERS: dict[str, type[Chain]] = {
    "fast": FastChain,
    "cohorts": CohortChain,
    "summed": summed.SummedChain,
    "plain": PlainChain,
    "paper": paper.PaperChain,
}
# The published likelihood favours dense graphs, on which the paper's matrix is the quicker up to about here.
_PAPER_SIZE = 100


def sampler_name(problem: Problem) -> str:
    settings = problem.settings
    if settings.sampler != "auto":
        return settings.sampler
    if by_cohorts(problem):
        return "cohorts"
    if settings.likelihood == "exact":
        return "summed" if summed.suits(problem) else "fast"
    small = settings.network == "pa" and problem.size <= _PAPER_SIZE
    return "paper" if small and paper.suits(problem) else "plain"


def new_chain(problem: Problem, number: int) -> Chain:
    return SAMPLERS[sampler_name(problem)](problem, number)
