"""Each numerical claim of the paper, held against the store."""

from collections import Counter
from collections.abc import Iterable
from functools import partial

from ..selection import Runs
from . import measures, study_measures
from .claim import Claim, paper_claims
from .verdicts import NOT_RUN, VERDICTS, Finding

Assessment = tuple[Claim, Finding]


def assess_all(runs: Runs) -> list[Assessment]:
    return [(claim, assess(claim, runs)) for claim in paper_claims()]


def assess(claim: Claim, runs: Runs) -> Finding:
    """A verdict needs every run that the claim is about: a median over some seeds, or some m, is another number."""
    if not claim.measure:
        return Finding(NOT_RUN)
    measure = getattr(measures, claim.measure, None) or getattr(study_measures, claim.measure)
    finding, lacking = runs.make(partial(measure, claim))
    if finding is None or lacking:
        reason = "; ".join(lacking)
        return Finding(NOT_RUN, remark=f"{reason[:1].upper()}{reason[1:]}.")
    return Finding(NOT_RUN, finding.ours) if claim.out_of_reach else finding


def tally(assessments: Iterable[Assessment]) -> dict[str, int]:
    counts = Counter(finding.verdict for _, finding in assessments)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def headline(assessments: list[Assessment]) -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in tally(assessments).items())
    beyond = sum(claim.out_of_reach for claim, _ in assessments)
    return f"{len(assessments)} claims: {counts} ({beyond} of these cannot be measured here)."
