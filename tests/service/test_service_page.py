"""The page, in Chromium."""

import http.server
import threading

from selenium.webdriver.support.select import Select

from bench.server import wait_for

NAMES = ["<script>window.harmed=1</script>", "<img src=x onerror='window.harmed=1'>", "a&amp;b", "plain"]
GRAPH = "".join(f"{one}\t{other}\n" for at, one in enumerate(NAMES) for other in NAMES[:at]) + "=cmd\ty\n"
FILE_NAME = "<img src=x onerror='window.harmed=1'>.tsv"


def open_page(browser, server, place=""):
    browser.open("about:blank")
    browser.open(f"{server.url}/{place}")
    browser.wait(lambda: browser.one("main").is_displayed() or browser.one("#sign-in").is_displayed())


def drop(browser, name, text):
    browser.execute_script(
        """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([arguments[1]], arguments[0]));
        document.querySelector("#drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));""",
        name,
        text,
    )
    browser.wait(lambda: browser.texts("#graph option:checked") == [name])


def shows(browser, selector, text):
    return browser.wait(lambda: text in browser.one(selector).text)


def report_text(browser):
    browser.switch_to.frame(browser.wait(lambda: browser.all("#report iframe"))[0])
    try:
        browser.wait(lambda: browser.all("#rows tr.cluster"))
        assert browser.execute_script("return [window.harmed, window.origin]") == [None, "null"]
        return browser.texts("#rows")[0]
    finally:
        browser.switch_to.default_content()


def test_from_a_dropped_file_to_the_report_and_the_download(browser, serve, entrain, tmp_path):
    server = serve(env={"ENTRAIN_TOKEN": "open-sesame"})
    open_page(browser, server)
    browser.one("#token").send_keys("wrong\n")
    shows(browser, "#token-problem", "not the token")
    browser.one("#token").send_keys("open-sesame\n")
    browser.wait(browser.one("main").is_displayed)
    browser.errors()  # the two refusals

    drop(browser, FILE_NAME, GRAPH)
    Select(browser.one("[name=method]")).select_by_value("mcl")
    browser.one("[name=inflation]").send_keys("2.5")
    shows(browser, "#purpose", "protein families")
    browser.one("#run").click()
    shows(browser, "#job-status", "2 clusters of 6 nodes")
    shows(browser, "#job-times", "ended")
    assert browser.one("#job-title").text == f"{FILE_NAME} · mcl, inflation 2.5"
    assert FILE_NAME in browser.one("#jobs").text
    assert NAMES[0] in report_text(browser)

    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    browser.one("#download").click()
    (tmp_path / "g").write_text(GRAPH)
    expected = entrain("cluster", "g", "-m", "mcl", "-I", 2.5, "--output-format", "csv").stdout
    assert "\n'=cmd," in expected
    wait_for(lambda: [file.read_text() for file in tmp_path.glob("*.clusters.csv")] == [expected], 60)
    assert browser.execute_script("return window.harmed") is None
    assert browser.errors() == []
    assert all(url.startswith((server.url, "blob:", "about:")) for url in browser.requests())


def test_progress_cancelling_and_errors(browser, server, stall, tmp_path):
    open_page(browser, server, "#" + stall(server).running_job())
    shows(browser, "#job-status", "Running: reading")
    server.stop()
    shows(browser, "#offline", "doesn't answer")
    server.start()
    browser.wait(lambda: not browser.one("#offline").is_displayed())
    browser.one("#cancel").click()
    shows(browser, "#job-status", "Cancelled")
    browser.one("#retry").click()
    shows(browser, "#job-times", "running for")
    browser.one("#cancel").click()
    shows(browser, "#job-status", "Cancelled")
    browser.one("#delete-job").click()
    browser.switch_to.alert.accept()
    shows(browser, "#no-jobs", "None yet")

    (tmp_path / "bad.abc").write_text("a\tb\t1\nb\tc\t<b>\n")
    browser.one("#file").send_keys(str(tmp_path / "bad.abc"))
    browser.wait(lambda: browser.texts("#graph option:checked") == ["bad.abc"])
    browser.one("[name=resolution]").send_keys("0\n")
    shows(browser, "#problem", "resolution must be a number from 0.001 to 1000")
    Select(browser.one("[name=method]")).select_by_value("mcl")  # which has no resolution
    browser.one("#run").click()
    shows(browser, "#job-error", "'<b>'")


def test_a_page_of_another_origin_can_change_nothing(browser, server):
    class Blank(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"another site")

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as other:
        threading.Thread(target=other.serve_forever, args=[0.01], daemon=True).start()
        browser.open(f"http://127.0.0.1:{other.server_port}/")
        script = "fetch(arguments[0], {method: 'POST', mode: 'no-cors', body: 'a b'}).finally(arguments[1])"
        browser.execute_async_script(script, f"{server.url}/v1/graphs")
        other.shutdown()
    assert 'operation="add_graph",status="403"} 1' in server.ask("GET", "/metrics").body.decode()
    assert server.get("/v1/graphs")["total"] == 0
