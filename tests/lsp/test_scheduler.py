import queue
import threading
from functools import partial

import pytest

from aliascope.workspace import Cancelled
from aliascope_server.lsp.scheduler import Priority, Scheduler
from tests.lsp.client import PATIENCE


class Rig:
    """A scheduler that is busy with a background job until `finish` is set or it is told to stop."""

    def __init__(self):
        self.events = queue.Queue()
        self.finish = threading.Event()
        self.scheduler = Scheduler(self.events.put)
        self.scheduler.submit("long", Priority.OPEN_FILE, self._long_job)

    def _long_job(self):
        self.events.put("started")
        while not self.finish.wait(0.001):
            if self.scheduler.should_stop():
                raise Cancelled

    def note(self, event):
        return partial(self.events.put, event)

    def next(self, count):
        return [self.events.get(timeout=PATIENCE) for _ in range(count)]


@pytest.fixture
def rig():
    rig = Rig()
    yield rig
    rig.finish.set()


@pytest.fixture
def busy(rig):
    rig.scheduler.start()
    assert rig.next(1) == ["started"]
    return rig


def test_a_hover_interrupts_background_work_which_then_resumes(busy):
    busy.scheduler.submit("hover", Priority.HOVER, busy.note("hover"))
    assert busy.next(2) == ["hover", "started"]


def test_an_edit_interrupts_background_work(busy):
    busy.scheduler.change("A.java", busy.note("edit"))
    assert busy.next(2) == ["edit", "started"]


def test_less_urgent_work_waits_until_the_job_is_withdrawn(busy):
    busy.scheduler.submit("sweep", Priority.WORKSPACE, busy.note("sweep"))
    assert not busy.scheduler.should_stop()
    busy.scheduler.withdraw("long")
    assert busy.next(1) == ["sweep"]


def test_only_the_last_of_a_burst_is_applied_and_before_any_job(rig):
    for version in range(500):
        rig.scheduler.change("A.java", rig.note(version))
    rig.scheduler.start()
    assert rig.next(2) == [499, "started"]


def test_a_result_is_held_back_while_a_change_waits(rig):
    rig.scheduler.change("A.java", rig.note("edit"))
    with pytest.raises(Cancelled), rig.scheduler.while_current():
        pass


def test_a_failing_job_is_reported_once_and_the_rest_goes_on(busy):
    busy.scheduler.submit("bad", Priority.HOVER, lambda: 1 / 0)
    error, after = busy.next(2)
    assert isinstance(error, ZeroDivisionError)
    assert after == "started"


def test_an_attempt_gives_up_without_ending_its_job(rig):
    def endless():
        while not rig.scheduler.should_stop():
            pass
        raise Cancelled

    def job():
        rig.events.put([rig.scheduler.attempt(endless, 0.01), rig.scheduler.attempt(lambda: "quick", 0.01)])

    rig.scheduler.submit("job", Priority.EDITED_FILE, job)
    rig.scheduler.start()
    assert rig.next(1) == [[None, "quick"]]
