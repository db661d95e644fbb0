"""The web page in headless Chromium, from a plain file server on this machine."""

import contextlib
import functools
import http.server
import os
import threading
import time

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

PATIENCE = 60  # in s
os.environ["no_proxy"] = "localhost,127.0.0.1"  # Selenium would look for its own driver through a proxy.


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(folder):
    """Serves a folder, and yields its address."""
    handler = functools.partial(QuietHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def until(condition):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


class Browser(webdriver.Chrome):
    def __init__(self, site, downloads, size=(640, 640)):
        options = webdriver.ChromeOptions()
        for flag in "headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "no-proxy-server":
            options.add_argument(f"--{flag}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        super().__init__(service=Service("/usr/bin/chromedriver"), options=options)
        self.site, self.downloads = site, downloads
        self.set_script_timeout(10 * PATIENCE)
        self.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
        self.use_screen(*size)

    def use_screen(self, width, height, scale=1, mobile=False):
        metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": mobile}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": mobile})

    def __getitem__(self, name):
        return self.find_element(By.ID, name)

    def fly(self, settings=""):
        """Loads the page anew, and waits for its first picture."""
        self.get("about:blank")
        self.get(f"{self.site}#{settings}")
        self.await_picture()

    def await_picture(self):
        until(lambda: self.execute_script("return document.getElementById('picture').style.opacity"))

    def picture(self):
        return self.execute_script("return document.getElementById('picture').toDataURL()")

    def save(self, what):
        """Presses a button of the open panel, and returns the file that it saves."""
        for old in self.downloads.iterdir():
            old.unlink()
        self[f"save-{what}"].click()
        ending = {"picture": "png", "scene": "ini", "flight": "checkpoint"}[what]
        return until(lambda: [path for path in self.downloads.glob(f"*.{ending}") if path.stat().st_size])[0]

    def with_engine(self, code, *values):
        """Runs JavaScript that has an `engine` and `values`, and returns its result."""
        if self.current_url != f"{self.site}licences/":
            self.get(f"{self.site}licences/")
        answer = self.execute_async_script(
            f"""const values = [...arguments], done = values.pop();
            (async () => {{
              const {{ Engine }} = await import("../engine.js");
              window.compiled ||= await WebAssembly.compileStreaming(fetch("../sturnus.wasm"));
              const engine = await Engine.open(compiled);
              {code}
            }})().then((result) => done({{ result }}), (error) => done({{ error: error.stack }}));""",
            *values,
        )
        assert "error" not in answer, answer["error"]
        return answer["result"]
