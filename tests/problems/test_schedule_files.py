import csv
import io
import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from problems.schedules.files import defuse, schedule_csv, schedule_json
from problems.shop.model import JobShop

LABELS = st.integers(-5, 5) | st.text('1a ,"%s\\\n\r=ö木', min_size=1, max_size=4)
TIMES = st.sampled_from([0, 7, 123_456_789]) | st.sampled_from([0.5, 0.000_01, 12_345_678.9])
SHOPS = st.dictionaries(LABELS, st.lists(st.tuples(LABELS, TIMES), min_size=1, max_size=3), min_size=1, max_size=3)


@given(SHOPS)
def test_schedules_are_spelled_as_the_standard_library_would(jobs):
    shop = JobShop(jobs)
    schedule = shop.answer(np.arange(shop.size)).schedule
    rows = list(zip(*schedule.values(), strict=True))
    assert schedule_json(schedule) == json.dumps([dict(zip(schedule, row, strict=True)) for row in rows])
    csv.writer(text := io.StringIO()).writerows([schedule, *(map(defuse, row) for row in rows)])
    assert schedule_csv(schedule).decode("utf-8-sig") == text.getvalue()
