import gc
import weakref

from tradespace import Study


def test_a_refused_action_says_why_and_does_not_keep_its_study_alive(user):
    user.open(Study.from_model("zdt1"))
    study, narrow = weakref.ref(user.study), user.window.study_actions.narrow
    narrow.setEnabled(True)  # as for a frame after the marks are cleared
    narrow.trigger()
    assert "Narrowing needs" in user.message()
    user.window.close()
    del user.window, narrow

    def is_freed():
        gc.collect()
        return study() is None

    user.until(is_freed)
