"""The dashboard's page, in headless Chromium."""

import signal
import subprocess
from types import SimpleNamespace

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from harness import BIN, agents_of, eventually, free_address, write_cluster
from web import get_json, is_listening, listen_everywhere, proxied, start_browser

TOKEN = "a-token/of+twenty=two"


class Page:
    def __init__(self, browser, cluster):
        self.browser = browser
        self.url = cluster.info["dashboard"]
        browser.get_log("browser")
        browser.get(self.url)

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector, expression="e.textContent"):
        """A value for each element, all read at one instant."""
        return self.browser.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})",
            selector)

    def shows(self, selector, text):
        eventually(lambda: text in self.find(selector).text)

    def keys(self, selector):
        return self.all(selector, "e.dataset.key")

    def select(self, table, key):
        def button():
            found = self.all(f"#{table} tr", "[e.dataset.key, e.querySelector('button')]")
            return dict(found).get(key)
        eventually(button).send_keys("\n")

    def fill(self, **fields):
        eventually(self.find("#faults").is_displayed)
        for name, text in fields.items():
            field = self.find(f"input[name={name}], input#{name}")
            field.clear()
            field.send_keys(text)

    def figures(self):
        return dict(self.all("#figures div", "[...e.children].map((c) => c.textContent)"))


@pytest.fixture(scope="module")
def browser():
    chromium = start_browser()
    yield chromium
    chromium.quit()


@pytest.fixture
def visit(browser, up):
    yield lambda cluster: Page(browser, cluster)
    # Failed requests are the tests' doing; anything else is a bug or a breach of the policy.
    complaints = [entry for entry in browser.get_log("browser") if entry["source"] != "network"]
    browser.get("about:blank")
    assert not complaints


@pytest.fixture
def trio(cluster_file):
    return cluster_file(agents=agents_of([1, 2, 6]), topology={"kind": "complete"},
                        faults={"loss": 0.3})


@pytest.fixture
def lone_coordinator(cluster_file):
    """A coordinator none of whose agents has started, which is a cheap way to a large graph."""
    processes = []

    def start(size, kind):
        dashboard = free_address()
        agents = [{"id": f"a{i}", "address": free_address()} for i in range(size)]
        path = cluster_file(agents=agents, topology={"kind": kind})
        processes.append(subprocess.Popen([BIN / "pushsum-coordinator", "--config", path,
                                           "--listen", free_address(), "--dashboard", dashboard]))
        eventually(lambda: is_listening(dashboard))
        return SimpleNamespace(info={"dashboard": f"http://{dashboard}"})

    yield start
    for process in processes:
        process.terminate()
        assert process.wait(timeout=60) == 0


def test_a_page_opened_late_shows_the_answer_the_graph_and_the_past(up, tmp_path, visit):
    cluster = up(write_cluster(
        tmp_path / "farm.yaml", name="farm", agents=agents_of([1, 2, 6]),
        topology={"kind": "complete"},
        faults={"delay": "20ms", "links": {"a0 -> a1": {"pattern": "01"}}}))
    cluster.wait()
    page = visit(cluster)
    page.shows("#state", "Converged")
    assert page.find("#name").text == "farm"
    assert (page.figures()["Answer"], page.figures()["Agents up"]) == ("3", "3 of 3")
    assert page.keys("#graph .agent") == ["a0", "a1", "a2"]
    assert len(page.keys("#graph .link.heard")) == 6
    losses = dict(page.all("#graph .link", "[e.dataset.key, +e.style.getPropertyValue('--loss')]"))
    assert losses["a0 -> a1"] > 0.4 > losses["a1 -> a0"]

    Select(page.find("#period")).select_by_value("all")
    ends = page.all("#estimates-chart .trace",
                    "[0, e.getTotalLength()].map((at) => Math.round(e.getPointAtLength(at).y))")
    assert len({first for first, _ in ends}) > 1 and len({last for _, last in ends}) == 1
    assert "tolerance 1e-9" in page.all("#spread-chart text")
    assert not page.find("#objective").is_displayed()

    loaded = page.browser.execute_script(
        "return performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert loaded and all(name.startswith(page.url + "/") for name in loaded)


@pytest.mark.parametrize("mixing", ["gossip", "tree"])
def test_moving_inputs_show_as_a_run_of_answers_within_their_range(up, cluster_file, visit, mixing):
    cluster = up(cluster_file(agents=agents_of([20, 21, 22]), topology={"kind": "ring"},
                              task={"mixing": mixing}, faults={"loss": 0.3, "delay": "10ms"}))
    page = visit(cluster)
    page.shows("#state", "Converged")
    for value in (23, 20, 23, 20, 26):
        cluster.run("set", "a0", value)
    eventually(lambda: all(abs(float(text) - 23) < 1e-7
                           for text in page.all("#agents td:nth-child(6)")))
    eventually(lambda: page.figures().get("Answer") == "23")
    assert page.figures()["Last proved"].endswith(" s ago")
    assert all(age.endswith(" s") for age in page.all("#agents td:nth-child(7)"))

    samples = get_json(page.url, "/api/view")["history"]["samples"]
    served, raw = ({value for sample in samples for value in sample[field] if value is not None}
                   for field in ("estimates", "ratios"))
    assert 20 <= min(served) < max(served) <= 26
    assert page.find("#ratios").is_displayed() == bool(raw - served) == (mixing == "gossip")


def test_the_trees_are_drawn_for_as_long_as_the_agents_have_them(up, cluster_file, visit):
    cluster = up(cluster_file(agents=agents_of([1, 2, 6]), task={"mixing": "tree"}, topology={
        "links": ["a0 <-> a1", "a1 <-> a2", "a2 -> a0"], "give-up": "1s"}))
    page = visit(cluster)
    # Only a1 is one hop from both of the others, in both directions.
    eventually(lambda: page.keys("#graph .agent.root") == ["a1"])
    eventually(lambda: page.keys("#graph .link.upward") == ["a0 -> a1", "a2 -> a1"])
    assert page.keys("#graph .link.downward") == ["a1 -> a0", "a1 -> a2"]
    page.shows("#trees", "1 hop up and 1 down")
    Select(page.find("#colours")).select_by_value("loss")
    assert not page.keys("#graph .agent.root")

    Select(page.find("#colours")).select_by_value("trees")
    cluster.kill("a1")
    page.shows("#trees", "no root")
    eventually(lambda: not page.keys("#graph .link.upward, #graph .link.downward"))


def test_a_selected_link_can_be_changed_cut_and_mended(up, trio, visit):
    cluster = up(trio)
    page = visit(cluster)
    page.select("links", "a0 -> a1")
    page.fill(delay="5ms", burst="3")
    page.find("#apply").click()
    page.shows("#outcome", "Applied")
    assert proxied(cluster, "a0", "a1")["faults"] == {"loss": 0.3, "burst": 3, "delay": "5ms"}
    assert proxied(cluster, "a1", "a0")["faults"] == {"loss": 0.3}

    page.find("#cut").click()
    eventually(lambda: page.keys("#graph .link.cut") == ["a0 -> a1"])
    page.fill(burst="", loss="150%")
    page.find("#apply").click()
    page.shows("#outcome", "150%")
    assert proxied(cluster, "a0", "a1")["faults"]["burst"] == 3

    page.fill(loss="10%")
    page.find("#apply").click()
    page.shows("#outcome", "Applied")
    link = proxied(cluster, "a0", "a1")
    assert link["cut"] and link["faults"] == {"loss": 0.1, "delay": "5ms"}
    page.find("#cut").click()
    page.shows("#outcome", "Mended")
    assert not proxied(cluster, "a0", "a1")["cut"]


def test_it_says_when_the_coordinator_is_lost_and_follows_its_return(up, trio, visit, tmp_path):
    cluster = up(trio)
    page = visit(cluster)
    page.shows("#state", "Converged")
    assert not page.find("#lost").is_displayed()
    cluster.kill("coordinator", signal.SIGTERM)
    page.shows("#lost", "Lost the coordinator")

    (tmp_path / "token").write_text(TOKEN + "\n")
    cluster.restart("coordinator", "--token-file", tmp_path / "token")
    eventually(lambda: not page.find("#lost").is_displayed())
    page.select("links", "a0 -> a1")
    eventually(page.find("#token").is_displayed)
    page.find("#cut").click()
    page.shows("#outcome", "need the token")
    page.fill(token=TOKEN)
    page.find("#cut").click()
    page.shows("#outcome", "Cut")
    assert proxied(cluster, "a0", "a1")["cut"]


def test_beyond_loopback_without_a_token_it_is_read_only_and_says_why(up, trio, visit):
    cluster = up(trio)
    listen_everywhere(cluster)
    page = visit(cluster)
    page.select("links", "a0 -> a1")
    page.shows("#remark", "--token-file")
    eventually(page.find("#faults").is_displayed)
    assert not page.find("#cut").is_enabled()


@pytest.mark.parametrize("membership, state", [("heal", "Partial"), ("fixed", "Stalled")])
def test_it_shows_a_dead_agent_and_its_silent_links(up, cluster_file, visit, membership, state):
    cluster = up(cluster_file(agents=agents_of([1, 2, 6]), topology={
        "kind": "complete", "membership": membership, "give-up": "1s"}))
    page = visit(cluster)
    page.shows("#state", "Converged")
    cluster.kill("a2")
    page.shows("#state", state)
    eventually(lambda: page.keys("#graph .link.silent") == ["a2 -> a0", "a2 -> a1"])
    assert page.keys("#graph .agent.down") == ["a2"]
    assert page.keys("#agents tr")[0] == "a2"
    if membership == "heal":
        eventually(lambda: page.figures().get("Answer for 2 of 3") == "1.5")
    else:
        assert "Answer" not in page.figures()
    page.select("links", "a0 -> a1")
    page.shows("#remark", "do not run through a proxy")


def test_an_optimizer_shows_its_objective_and_each_coordinate(up, cluster_file, visit, tmp_path):
    # x = (2, -30) leaves a residual of 1 in each row, and so a mean loss of 1/2.
    (tmp_path / "rows.csv").write_text("u,v,label\n1,0,1\n1,0,3\n0,1,-29\n0,1,-31\n")
    page = visit(up(cluster_file(agents=2, topology={"kind": "ring"}, task={
        "kind": "minimize", "cost": {"loss": "squared"},
        "data": {"file": "rows.csv", "split": "even"}})))
    page.shows("#state", "Converged")
    assert page.figures()["Answer (2 numbers)"] == "2, -30"
    assert page.figures()["Objective"] == "0.5"
    assert page.find("#objective").is_displayed()
    assert page.all("#objective-chart .trace", "e.getAttribute('d')") != [""]
    Select(page.find("#coordinate")).select_by_value("1")
    eventually(lambda: "-30" in page.all("#estimates-chart text"))


def test_ids_stay_text(up, tmp_path, visit):
    ids = ["<img src=x onerror=alert(1)>", "\"'&amp;</svg>", "__proto__", "مرحبا %41"]
    cluster = up(write_cluster(
        tmp_path / "odd.yaml", name="<b>x</b>", agents=[{"id": id, "input": 1} for id in ids],
        topology={"kind": "ring"}, faults={"loss": 0}))
    page = visit(cluster)
    page.shows("#state", "Converged")
    assert page.find("#name").text == "<b>x</b>"
    assert sorted(page.all("#agents button")) == sorted(ids)
    page.select("links", f"{ids[3]} -> {ids[0]}")
    page.fill()
    page.find("#cut").click()
    page.shows("#outcome", "Cut")
    assert proxied(cluster, ids[3], ids[0])["cut"]
    assert not page.all("main img, b")


def test_light_and_dark_and_narrow_windows(up, trio, visit):
    page = visit(up(trio))
    page.shows("#state", "Converged")
    brightness = {}
    for scheme in ("light", "dark"):
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})
        brightness[scheme], = page.all("body", """['backgroundColor', 'color'].map(
            (name) => Number(getComputedStyle(e)[name].match(/\\d+/)[0]))""")
    assert brightness["light"][0] > 200 > 60 > brightness["light"][1]
    assert brightness["dark"][1] > 200 > 60 > brightness["dark"][0]

    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False})
    overflow = page.all("html", "e.scrollWidth - e.clientWidth")
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert overflow == [0]


@pytest.mark.parametrize("size, kind", [(1, "ring"), (53, "grid"), (200, "exponential")])
def test_agents_lie_apart_and_within_the_picture(lone_coordinator, visit, size, kind):
    cluster = lone_coordinator(size, kind)
    page = visit(cluster)
    eventually(lambda: len(page.keys("#graph .agent")) == size)
    links = get_json(page.url, "/api/view")["status"]["links"]
    assert len(page.keys("#graph .link")) == len(links)
    box = "(({x, y, width, height}) => [x, y, width, height])(e.getBoundingClientRect())"
    (left, top, width, height), *discs = page.all("#graph, #graph .agent circle", box)
    for i, (x, y, diameter, _) in enumerate(discs):
        assert diameter >= 5
        assert left <= x <= left + width - diameter and top <= y <= top + height - diameter
        assert all(abs(complex(x - u, y - v)) >= 0.95 * diameter for u, v, _, _ in discs[:i])


def test_a_summary_shows_its_fields_by_name_and_as_text(visit, up, tmp_path):
    odd = "<img src=x onerror=alert(1)>"
    cluster = up(write_cluster(
        tmp_path / "rooms.yaml", topology={"kind": "ring"},
        agents=[{"id": "north", "input": {odd: 21.5}}, {"id": "south", "input": {odd: 19}}],
        task={"kind": "summary", "fields": {odd: {"quantiles": [0.9]}, "2": {}}}))
    page = visit(cluster)

    def rows():
        return page.all("#fields tr", r"[...e.cells].map((c) => c.textContent.replace("
                                      r"/[\u2068\u2069]/g, ''))")

    eventually(lambda: rows() == [
        [odd, "2", "20.25", "19 (south)", "21.5 (north)", "1.25", "40.5", "90%: 21.25"],
        ["2", "0", *"––––––"]])
    assert page.all("#coordinate option")[1] == "mean 2" and not page.all("main img")
    cluster.run("set", "south", "2=7")
    eventually(lambda: rows()[1][:3] == ["2", "1", "7"])
