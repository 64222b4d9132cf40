import pytest

from gpu_hlrp.io.clock import hours_in, units_per_hour


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *{"8:30": 8.5, "08:30:00": 8.5, "0:00:36": 0.01, "24:00": 24, "30:15": 30.25}.items(),
        *{"2:15 PM": 14.25, "2:15\u202fp.m.": 14.25, "9am": 9, "12:30 AM": 0.5, "12:00 pm": 12}.items(),
        *{"1 day, 2:00:00": 26, "0 days 00:15:00": 0.25, "1900-01-01 06:00:00": 30}.items(),
        *{"8h30": 8.5, "1 h 15 min": 1.25, "8:30 Uhr": 8.5}.items(),
        *dict.fromkeys(("8", "8.30", "8:60", "8:5", "-1:00", "14:00 PM", "2026-03-01 08:00:00", "noon", "")).items(),
    ],
)
def test_clock_times_are_hours(text, hours):
    assert hours_in(text) == hours


@pytest.mark.parametrize(
    ("label", "count"),
    [
        *dict.fromkeys(("Service time (min)", "service_time_minutes", "ServiceTimeMin", "time [Min.]"), 60).items(),
        *dict.fromkeys(("time (s)", "seconds"), 3600).items(),
        *dict.fromkeys(("service_time", "window_end (hh:mm)", "O/D", "speed (km/h)", "time of day"), 1).items(),
    ],
)
def test_a_label_names_its_unit(label, count):
    assert units_per_hour(label) == count
