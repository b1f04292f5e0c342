"""Runs the library as WebAssembly in headless Chromium. `.ci/browser` builds the modules."""

import base64
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
MODULES = Path(os.environ["OPTIFORM_MODULES"])
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

# Five stamps of 11 and two of 23 make 101, and enumeration finds no six that do.
OPTIMA = {
    "simplex": 11480,
    "interior_point": 11480,
    "pdhg": 220,
    "branch_and_cut": 7,
    "certify": 7,
    "lp_text": 7,
    "newton": -5,
    "global": -32,
    "multistart": -32,
    "barrier": 20,
    "conic": 20,
    "refuses_a_time_limit": 1,
}

CALL_EACH = """async (text) => {
    const { instance } = await WebAssembly.instantiate(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)));
    const functions = Object.entries(instance.exports).filter(([, value]) => typeof value === "function");
    return Object.fromEntries(functions.map(([name, call]) => [name, call()]));
}"""


@pytest.fixture(name="page")
def page_in_chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        yield browser.new_page()
        browser.close()


def test_each_engine_finds_its_optimum(page):
    module = base64.b64encode((MODULES / "engines.wasm").read_bytes()).decode()
    assert page.evaluate(CALL_EACH, module) == pytest.approx(OPTIMA, rel=1e-6)


def test_the_sliders_change_the_plan(page, tmp_path):
    file = tmp_path / "battery.html"
    file.write_bytes(subprocess.check_output([ROOT / "examples/browser/pack.sh", MODULES / "battery_page.wasm"]))
    page.goto(file.as_uri())
    expect(page.locator("rect")).to_have_count(72, timeout=60_000)

    def hours_from(source):
        return page.locator(f"rect.{source}").evaluate_all("bars => bars.filter(bar => bar.getBBox().height).length")

    # The house uses 2.1 kWh at night, 10.3 in the evening, and 11.6 in the other hours.
    for slider, value in {"capacity": "0", "panels": "0", "evening": "0.55"}.items():
        page.locator(f"#{slider}").fill(value)
    expect(page.locator("#cost")).to_have_text(f"{0.15 * 2.1 + 0.55 * 10.3 + 0.25 * 11.6:.2f}")
    assert (hours_from("bought"), hours_from("solar"), hours_from("discharge")) == (24, 0, 0)

    # Nine of the evening's kWh now come from ten that are bought at night.
    page.locator("#capacity").fill("9")
    expect(page.locator("#cost")).to_have_text(f"{0.15 * 12.1 + 0.55 * 1.3 + 0.25 * 11.6:.2f}")
    assert hours_from("discharge") >= 4

    page.locator("#panels").fill("4")
    assert hours_from("solar") >= 10
