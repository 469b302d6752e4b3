import multiprocessing

import pytest
from random_problems.trial import DECIDED, INTERNAL, WRONG
from random_problems.workers import reports


@pytest.mark.slow
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="the workers are forked")
def test_a_seeded_sample_has_no_fault_and_is_mostly_decided():
    done = list(reports(range(70)))
    assert not [report for report in done if report.outcome in (WRONG, INTERNAL)]
    others = [report for report in done if report.outcome != DECIDED]
    assert len(others) <= len(done) / 10, others
