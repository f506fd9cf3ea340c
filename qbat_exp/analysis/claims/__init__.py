"""Each numerical claim of the paper, held against the store."""

from collections import Counter
from collections.abc import Iterable
from functools import partial

from ..selection import Runs
from . import measures, study_measures
from .claim import Claim, paper_claims
from .verdicts import NOT_COMPARABLE, NOT_RUN, VERDICTS, Finding

Assessment = tuple[Claim, Finding]


def assess_all(runs: Runs) -> list[Assessment]:
    return [(claim, assess(claim, runs)) for claim in paper_claims()]


def assess(claim: Claim, runs: Runs) -> Finding:
    finding = _measured(claim, runs) if claim.measure else Finding(NOT_RUN)
    return Finding(NOT_COMPARABLE, finding.ours) if claim.papers_own else finding


def _measured(claim: Claim, runs: Runs) -> Finding:
    """A verdict needs every run that the claim is about: a median over some seeds, or some m, is another number."""
    measure = getattr(measures, claim.measure, None) or getattr(study_measures, claim.measure)
    finding, lacking = runs.make(partial(measure, claim))
    if finding is None or lacking:
        reason = "; ".join(lacking)
        return Finding(NOT_RUN, remark=f"{reason[:1].upper()}{reason[1:]}.")
    return finding


def tally(assessments: Iterable[Assessment]) -> dict[str, int]:
    counts = Counter(finding.verdict for _, finding in assessments)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def headline(assessments: list[Assessment]) -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in tally(assessments).items())
    return f"{len(assessments)} claims: {counts}."
