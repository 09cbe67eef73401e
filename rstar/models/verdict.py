"""Gather all the findings on an estimate and weigh them, which settles its verdict."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from rstar.findings import Finding, weigh
from rstar.models.base.method import Method
from rstar.models.base.result import Estimate
from rstar.models.base.symptoms import rstar_error, symptoms
from rstar.models.registry import method_of
from rstar.rerun import Invocation


def with_verdict(
    result: Estimate, method: Method[Any, Any], raised: Iterable[Finding], asked: Invocation
) -> Estimate:
    """Return the estimate with all findings: those in `raised`, the method's, and the symptoms.

    A warning that no finding accounts for, as in the files of earlier versions, becomes a notice.
    """
    if "rstar" in result.quantities and "se_rstar" not in result.series:
        result = replace(result, rstar_error=rstar_error(result, method))  # the filter is not saved
    common = list(symptoms(result, method))
    by_sentence: dict[str, Finding] = {}
    for finding in (*raised, *method.diagnose(result, common), *common):
        by_sentence.setdefault(finding.sentence, finding)
    for text in result.warnings:
        by_sentence.setdefault(text, Finding("other", text, "Judge whether it matters here."))
    findings = tuple(
        method.remedy(result, finding).with_command(asked)
        for finding in weigh(by_sentence.values())
    )
    return replace(result, findings=findings, warnings=tuple(by_sentence))


def with_verdict_of(judged: Estimate, result: Estimate) -> Estimate:
    """Return `result` with the verdict of `judged`, the same estimate made with more draws."""
    has_rstar = "rstar" in judged.quantities
    error = rstar_error(judged, method_of(judged)) if has_rstar else None
    return replace(result, findings=judged.findings, warnings=judged.warnings, rstar_error=error)
