"""The statistics behind the answer, each under a short title."""

from collections.abc import Iterator

from permsure.procedures import PROCEDURES
from permsure.reports.numbers import (
    interval_text,
    number_text,
    setting_text,
    upper_text,
)
from permsure.reports.sentences.subject import Subject
from permsure.result import Result
from permsure.settings import CUSTOM
from permsure.thresholds import INTERVALS, THRESHOLDS
from permsure.wording import counted


def details(result: Result, subject: Subject) -> dict[str, str]:
    texts = {
        "Global decision": _global_decision(result),
        "Bound on the false discovery rate": fdr_bound(result),
        "Null hypothesis": subject.null,
        "Correction": " ".join(_correction(result)),
        "Threshold": _threshold(result),
        "Share of true nulls, π0": _pi0(result),
        "The cut": _cut(result),
        "Adjusted p-values": _adjusted(result),
        "Why every region is sampled": _hommel(result),
        "Effort": _effort(result, subject),
    }
    return {title: text for title, text in texts.items() if text}


def _global_decision(result: Result) -> str:
    reasons = {
        "rejected": "at least one sorted p-value is at or below its critical value",
        "non-rejected": "every sorted p-value is above its critical value",
        "undecided": "the bounds allow both outcomes",
    }
    if not (decision := result.global_decision):
        return ""
    return (
        f"The hypothesis that every region's null hypothesis is true is {decision}: "
        f"{reasons[decision]}. The error bound ε covers this decision too."
    )


def fdr_bound(result: Result) -> str:
    """Lemma 2, which starts from a procedure that keeps its level on the true p-values."""
    if not (found := result.fdr_bound):
        return ""
    which = "the rejected regions"
    if found.applies_to != "rejected":
        which = "the rejected and undecided regions taken together"
    # A product such as 1.1 × 0.1 is a hair above what the user means by it.
    bound = upper_text(float(f"{found.bound:.14g}"))
    return (
        f"If the procedure keeps its level of {setting_text(result.settings.level)}, the false "
        f"discovery rate of {which} is at most {bound}, and up to ε = "
        f"{setting_text(result.settings.epsilon)} more for the luck of the permutations."
    )


def _correction(result: Result) -> Iterator[str]:
    settings = result.settings
    if CUSTOM in (settings.procedure, settings.threshold):
        yield "The procedure or its threshold is your own, so its error rate is yours to show."
        return
    named, level = PROCEDURES[settings.procedure], setting_text(settings.level)
    claims = {
        "fdr": "the false discovery rate (the expected share of false positives among the hits)",
        "fwer": "the chance of any false positive",
        "global": "the chance of finding an effect when no region has one",
    }
    fixed = settings.threshold == "fixed"
    verb = "keeps" if fixed else "aims to keep"
    yield f"{named.title} {verb} {claims[named.controls]} at or below {level}, for {named.assumes}."
    if not fixed:
        yield "As the threshold is not fixed, that also rests on how well it is estimated."
    if named.controls == "fdr" and result.undecided.any():
        yield (
            "That rate belongs to the full answer, with every region decided. While some are "
            "undecided, it is not assured for the rejected regions alone."
        )
    elif named.controls == "fwer" and result.undecided.any():
        yield "It carries over to the regions rejected so far, with up to ε more."
    else:
        yield "The luck of the permutations can raise that by at most ε."


def _lies(lower: float, upper: float) -> str:
    if lower == upper:
        return f"is {number_text(lower)}"
    return f"lies in the range {interval_text(lower, upper)}"


def interval_used(result: Result) -> str:
    """The threshold's interval in fact. Only full rounds give another than the plug-in one."""
    in_effect = result.algorithm.threshold.spends_error and result.state.full_samples
    return result.settings.threshold_interval if in_effect else "plug-in"


def _threshold(result: Result) -> str:
    settings, where = result.settings, _lies(*result.threshold)
    if settings.threshold == "fixed":
        return f"Fixed at the level, {setting_text(settings.level)}."
    if not (named := THRESHOLDS.get(settings.threshold)):
        return f"Your own threshold {where}."
    return (
        f"The procedure runs at the level divided by {named.title}'s estimate of π0 (and at most "
        f"at 1). That threshold {where}. Interval used: {INTERVALS[interval_used(result)]}."
    )


def _pi0(result: Result) -> str:
    if not (pi0 := result.pi0):
        return ""
    return (
        f"The estimated share of regions without an effect {_lies(*pi0)}. This allows for the "
        "luck of the permutations, not for the estimate's own error."
    )


def _cut(result: Result) -> str:
    return (
        "The full answer (the one that exact p-values would give) rejects every p-value at or "
        f"below a cut. The cut {_lies(*result.cut)}."
    )


def _adjusted(result: Result) -> str:
    if result.adjusted is None:
        return ""
    against = "level" if result.settings.threshold == "fixed" else "threshold, not the level"
    return f"Their bounds hold under the same ε. Compare them with the {against}."


def _hommel(result: Result) -> str:
    if result.settings.procedure != "hommel":
        return ""
    return (
        "Under Hommel's procedure a region's decision can hang on the p-value of one that is "
        "already decided. The three sets are valid, but are sure to settle only if every region "
        "keeps getting permutations, so more are needed than under other procedures."
    )


def _effort(result: Result, subject: Subject) -> str:
    text = f"{counted(result.samples_total, subject.sample)} in all."
    if exact := int(result.state.exact.sum()):
        text += f" Counting every permutation gave {counted(exact, 'exact p-value')}."
    return text
