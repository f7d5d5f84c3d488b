import os
import time

import psutil

import tradespace
from tradespace import Study


def test_the_window_evaluates_where_it_is_told_and_stops_in_mid_design(user, tmp_path):
    hang = tmp_path / "hang"

    @tradespace.model(inputs={"x": (0, 1)}, outputs=["process"])
    def who(x):
        if hang.exists():
            hang.write_text(str(os.getpid()))
            time.sleep(600)
        return {"process": os.getpid()}

    steering = user.open(Study.from_model(who).evaluate()).steering
    assert steering.cluster.currentText() == "threads"
    user.type(steering.cluster.lineEdit(), "nowhere")
    user.start("random", 5)
    assert "no cluster 'nowhere'" in steering.error_label.text()

    user.type(steering.cluster.lineEdit(), "processes")
    user.type(steering.workers, "1")
    user.start("random", 30)
    user.wait()
    here, *there = user.study.table["process"]
    assert (here, len(there), len(set(there) - {here})) == (os.getpid(), 30, 1)

    hang.touch()
    user.start("random", 30)
    user.until(hang.read_text)
    user.click(steering.stop_button)
    user.wait()
    assert not psutil.pid_exists(int(hang.read_text()))
