import threading

from stratspine import run
from stratspine.pipeline.model.threads import aside, cores, in_parallel, limited_to, thread_count


def test_the_stages_of_a_run_follow_its_threads():
    seen = set()
    run([[0, 0], [1, 0], [0, 1]], radius=1, threads=7, progress=lambda _: seen.add(thread_count()))
    assert seen == {7}
    assert thread_count() == cores()


def test_other_threads_inherit_the_limit_and_share_it():
    with limited_to(6):
        assert aside(thread_count).result() == 6
        assert list(in_parallel(lambda _: thread_count(), range(3))) == [2, 2, 2]
    with limited_to(1):
        assert set(in_parallel(lambda _: threading.get_ident(), range(3))) == {
            threading.get_ident()
        }
