"""The web page's speed in headless Chromium, beside the native four-lane backend's on one thread.

After `./run test all`, which installs the browser and builds both, run: python3 bench/web.py
It fails if a step takes more than twice as long as the native one.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPOSITORY = Path(__file__).parents[1]
sys.path[:0] = [str(REPOSITORY / "tests/web"), str(REPOSITORY / "build/tools/selenium")]
from browser import Browser, serving  # noqa: E402

TARGET = 2
ROUNDS = 5
STEPS = 100  # Each round takes these steps of the default scene, from where its film starts.
NATIVE = [str(REPOSITORY / "build/sturnus"), "run", "-q", "--backend", "cpu"]
BROWSER_STEPS = """
    engine.call("open", "murmuration");
    engine.call("create");
    engine.call("step", values[0]);
    window.timeSteps = () => {
      const began = performance.now();
      engine.call("step", values[1]);
      return (performance.now() - began) / 1000;
    };
    return engine.ask("number", "flock.birds");"""


def native_seconds(checkpoint: Path, steps: int) -> float:
    began = time.perf_counter()
    subprocess.run(
        [*NATIVE, "--lanes", "4", "--threads", "1", "--resume", checkpoint, "--steps", str(steps)], check=True
    )
    return time.perf_counter() - began


def main() -> int:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(REPOSITORY / "build/dist/web") as site,
        Browser(site, folder, (1280, 720)) as page,
    ):
        birds = page.with_engine(BROWSER_STEPS, 500, STEPS)
        ratios = []
        for done in range(500, 500 + ROUNDS * STEPS, STEPS):
            checkpoint = Path(folder) / str(done)
            subprocess.run([*NATIVE, "--steps", str(done), "--checkpoint", checkpoint], check=True)
            native = native_seconds(checkpoint, STEPS) - native_seconds(checkpoint, 0)
            browser = page.execute_script("return timeSteps()")
            ratios.append(browser / native)
            print(
                f"a step of {birds} birds: {1e3 * browser / STEPS:.1f} ms, and natively {1e3 * native / STEPS:.1f} ms"
            )
        print(f"median ratio {statistics.median(ratios):.2f}; the target is at most {TARGET}")

        page.fly()
        print(f"first picture after {page.execute_script('return performance.now()'):.0f} ms: {page.current_url}")
        for _ in range(6):
            time.sleep(5)
            print(page["rates"].get_attribute("textContent"))
    return int(statistics.median(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
