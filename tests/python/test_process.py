"""The package as a guest: threads, signals, forks, memory and the end of the interpreter."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import assert_same, in_new_python, noise

import sigmill


def test_other_threads_run_while_a_call_waits():
    """The call can end only if Python code runs in the meantime."""
    os.mkfifo("pipe")
    with ThreadPoolExecutor(1) as pool:
        hits = pool.submit(sigmill.match, "pipe", pattern="GAATTC", only_positive_strand=True)
        with open("pipe", "w") as pipe:
            pipe.write(">a\nCCGAATTCC\n")
        assert list(hits.result()["start"]) == [3]


def test_other_threads_run_during_a_call_on_an_array():
    image, out = noise((1500, 1500)), noise((1500, 1500)) * 0 - 1
    caller = threading.Thread(target=sigmill.median, args=[image], kwargs={"size": 31, "out": out, "threads": 1})
    caller.start()
    seen_half_done = False
    while caller.is_alive():
        seen_half_done |= out[0, 0] != -1 and out[-1, -1] == -1
    assert seen_half_done


def test_many_threads_share_a_pipeline():
    chain = sigmill.Pipeline().median(size=3).gaussian(sigma=9)
    arrays = [noise((10 + 19 * index, 300), seed=index) for index in range(24)]
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(chain, arrays * 3))
    for result, array in zip(results, arrays * 3, strict=True):
        assert_same(result, sigmill.gaussian(sigmill.median(array, size=3), sigma=9))


SLOW = "size=101, method='select'"


@pytest.mark.parametrize(
    "call",
    [
        f"sigmill.median(image, {SLOW}, threads=1)",
        f"sigmill.median(image, {SLOW}, threads=3)",
        "sigmill.Pipeline().median(size=21, method='select').gain(by=2)(endless, out=np.empty(endless.shape, 'u1'))",
        "sigmill.Pipeline().median(size=21, method='select').run(['in.npy'] * 999, 'out/{index}.npy')",
    ],
)
def test_ctrl_c_stops_a_call_that_would_take_minutes(call):
    said = in_new_python(f"""
        import glob, os, signal, threading
        image = np.random.default_rng(0).random((3000, 3000), "f4")
        endless = np.broadcast_to(image[0, :100], (10_000_000, 100))
        np.save("in.npy", image[:1000, :300])
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job starts with it ignored.
        signal.alarm(40)
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {call}
        except KeyboardInterrupt:
            print("stopped", glob.glob("out/.sigmill-*.tmp"), sigmill.median([1, 9, 2], size=3))
    """)
    assert said == "stopped [] [1 2 2]\n"


def test_a_signal_whose_handler_returns_stops_nothing():
    said = in_new_python("""
        import signal
        image, ticks = np.random.default_rng(0).random((400, 400), "f4"), []
        signal.signal(signal.SIGALRM, lambda *_: ticks.append(1))
        signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
        result = sigmill.median(image, size=21, method="select")
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(bool(ticks), (result == sigmill.median(image, size=21)).all())
    """)
    assert said == "True True\n"


def test_calls_work_in_forked_children():
    """The parent has used threads, and is in the midst of calls that use none."""
    said = in_new_python("""
        import multiprocessing, signal, threading
        signal.alarm(120)
        image = np.random.default_rng(0).random((600, 600), "f4")
        chain = sigmill.Pipeline().median(size=5).gaussian(sigma=2)
        def work(index):
            chain.run("sky-*.png", f"out-{index}/", threads=2)
            return (chain(image, threads=3) + sigmill.median(image, size=3, threads=3)).sum()
        expected, ending = work(-1), threading.Event()
        def keep_busy():
            while not ending.is_set():
                sigmill.median(image, size=3, threads=1)
        threading.Thread(target=keep_busy).start()
        with multiprocessing.get_context("fork").Pool(3, maxtasksperchild=1) as pool:
            print(set(pool.map(work, range(12), chunksize=1)) == {expected})
        ending.set()
    """)
    assert said == "True\n"


def test_python_may_end_while_daemon_threads_are_in_calls():
    for _ in range(5):
        said = in_new_python("""
            import threading, time
            chain = sigmill.Pipeline().median(size=15).gaussian(sigma=2)
            def forever(function, data, **keywords):
                while True:
                    function(data, **keywords)
            for function, data in (chain, np.ones((900, 900))), (chain, "hills.png"), (sigmill.fft, np.ones(64)):
                threading.Thread(target=forever, args=[function, data], daemon=True).start()
            time.sleep(0.1)
            print("ending")
        """)
        assert said == "ending\n"


def test_python_may_end_while_daemon_threads_are_in_scipys_functions():
    said = in_new_python("""
        import threading, time
        from sigmill.scipy import fft, ndimage
        def forever(function, *arguments):
            while True:
                function(*arguments)
        for call in [fft.fft2, np.ones((200, 200))], [ndimage.gaussian_filter, np.ones((200, 200)), 2]:
            threading.Thread(target=forever, args=call, daemon=True).start()
        time.sleep(0.1)
        print("ending")
    """)
    assert said == "ending\n"


@pytest.mark.parametrize(
    "call",
    ["sigmill.gaussian(image, sigma=2, out=out)", "sigmill.Pipeline().median(size=3).mean(size=3)(image.T, out=out)"],
)
def test_neither_input_nor_out_is_copied(call):
    said = in_new_python(f"""
        import resource
        image, out = np.ones((6000, 6000), "f4"), np.full((6000, 6000), 2, "f4")
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        {call.replace("out=out", "out=out, threads=2")}
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before, out.max() < 1.001)
    """)
    kibibytes, filled = said.split()
    assert (int(kibibytes) < 40_000, filled) == (True, "True")


def test_calls_keep_no_memory_and_no_reference():
    said = in_new_python("""
        import resource, sys
        image, out = np.ones((64, 64)), np.ones((64, 64))
        def calls(count):
            for _ in range(count):
                sigmill.mean(image, size=3), sigmill.mean(image, size=3, out=out), sigmill.stats(image)
                try:
                    sigmill.mean(image, size=3, out=image)
                except ValueError:
                    pass
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        before = calls(100)
        print(calls(10_000) - before < 1000, sys.getrefcount(image), sys.getrefcount(out))
    """)
    assert said == "True 2 2\n"
