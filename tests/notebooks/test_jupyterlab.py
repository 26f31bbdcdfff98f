"""The widgets in real JupyterLab, started by `cmlnd lab` and driven by Chromium with no internet."""

from time import monotonic

import ipykernel
import nbformat
from playwright.sync_api import expect

from browser import PATIENCE_MS, choose_from_run_menu, jupyter_lab, open_page

# Stop must work even while a later cell is waiting for the result, as it does after Run All. An older kernel, such as
# Colab's, hears the button only between cells.
AWAITS = ipykernel.version_info >= (7, 4)
BEST = "await live" if AWAITS else "cmlnd.solve(cmlnd.small_instance('grooming'))"
CELLS = [
    "import cmlnd\ncmlnd.explore_theorem(3, [4, 4, 4])",
    'live = cmlnd.solve_live(cmlnd.sndlib("polska", demands="all"), time_limit=600)\nlive',
    f"best = {BEST}\nprint('kept:', best.status, best.stopped, best.solution.faults())",
    "cmlnd.plot_design(best)",
    'cmlnd.sndlib("polsk")',
]
POINTS = "document.querySelectorAll('.jp-Cell')[1].querySelector('.js-plotly-plot')?.data[0].x.length"
# It scrolls at each try, since the notebook may still be settling into a new window.
WHOLE = """cell => {
  cell.scrollIntoView({ block: "center" });
  const plot = cell.querySelector(".svg-container"), frame = cell.closest(".jp-WindowedPanel-outer");
  const inside = (...parts) => {
    const [a, b] = parts.map((part) => part.getBoundingClientRect());
    return a.height && a.top >= b.top && a.bottom <= b.bottom && a.left >= b.left && a.right <= b.right;
  };
  return frame.clientHeight < 900 && inside(plot, cell) && inside(cell, frame);
}"""
TALL, LAPTOP = {"width": 1366, "height": 2600}, {"width": 1366, "height": 900}


def test_the_widgets_answer_fit_a_laptop_and_leave_their_last_pictures(tmp_path):
    """One test, since starting JupyterLab and a kernel is most of the cost."""
    path = tmp_path / "notebooks" / "01-quick-start.ipynb"
    path.parent.mkdir()
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    # `cmlnd lab` opens the first notebook, and must leave this edited one as it is.
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)

    with jupyter_lab(path.parent, tmp_path) as (address, token), open_page(**TALL) as page:
        page.goto(f"{address}/?token={token}")
        expect(page.locator(".jp-DirListing-item", has_text="04-cutsets")).to_be_visible()
        explorer, live, waiting, design, mistake = (page.locator(".jp-Cell").nth(number) for number in range(5))
        expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")
        # anywidget allows a new widget two seconds, and on a loaded machine plotly.js holds the page for longer.
        choose_from_run_menu(page, "Run Selected Cell")
        expect(explorer.locator(".annotation-text", has_text="The inequality")).to_be_visible()
        choose_from_run_menu(page, "Run Selected Cell and All Below")

        check_the_plot_grows_and_stops(page, live)
        expect(waiting).to_contain_text("kept: feasible interrupted []" if AWAITS else "kept: optimal")
        expect(design.locator(".annotation-text", has_text="Fibre layer")).to_be_visible()
        short = """Line 1: cmlnd.sndlib("polsk") InputError: unknown SNDlib network 'polsk'; did you mean 'polska'?"""
        expect(mistake.locator(".jp-OutputArea-output")).to_have_text(short)

        page.set_viewport_size(LAPTOP)
        check_it_is_whole(live)
        check_it_is_whole(explorer)
        page.set_viewport_size(TALL)
        first_picture = explorer.locator("img").get_attribute("src")
        check_the_explorer_answers(explorer)
        expect(explorer.locator("img")).not_to_have_attribute("src", first_picture)
        last_picture = explorer.locator("img").get_attribute("src")

        save(page, path, [last_picture, "Stopped (interrupted)"])
        sessions, headers = f"{address}/api/sessions", {"Authorization": f"token {token}"}
        for session in page.request.get(sessions, headers=headers).json():
            assert page.request.delete(f"{sessions}/{session['id']}", headers=headers, timeout=PATIENCE_MS).ok
        page.on("dialog", lambda dialog: dialog.accept())
        page.reload()
        for cell, words in [(explorer, "Computed: not a facet"), (live, "Stopped (interrupted)")]:
            expect(cell.get_by_role("status")).to_contain_text(words)
            expect(cell.locator("img")).to_be_visible()
            expect(cell.locator("img")).to_have_js_property("naturalWidth", 1290)
            expect(cell.locator(".jp-OutputArea-child:visible")).to_have_count(1)  # so no "model not found"
        expect(explorer.locator("img")).to_have_attribute("src", last_picture)
        assert page.outside == []


def check_the_plot_grows_and_stops(page, live):
    expect(live.get_by_role("status")).to_contain_text("gap")
    points = page.wait_for_function(POINTS, timeout=PATIENCE_MS).json_value()
    page.wait_for_function(f"{POINTS} > {points} + 2")
    expect(live.get_by_role("status")).to_contain_text("Running")
    live.get_by_role("button", name="Stop").click()
    expect(live.get_by_role("status")).to_contain_text("Stopped (interrupted)")


def check_it_is_whole(cell):
    """The cell's code, its controls and its plot are in the window at once, and the still copy is not."""
    expect(cell.locator(".js-plotly-plot")).to_be_attached()
    cell.page.wait_for_function(WHOLE, arg=cell.element_handle())
    expect(cell.locator("img")).to_be_hidden()


def check_the_explorer_answers(explorer):
    expect(explorer.get_by_role("status")).to_contain_text("Computed: facet")
    explorer.get_by_label("A", exact=True).uncheck()
    expect(explorer.get_by_role("alert")).to_contain_text("must hold some of the virtual nodes")
    explorer.get_by_label("A", exact=True).check()
    expect(explorer.get_by_role("status")).to_contain_text("Computed: facet")
    explorer.get_by_label("Demands").fill("6, 6, 6")
    explorer.get_by_label("Demands").press("Enter")
    expect(explorer.get_by_role("status")).to_contain_text("Computed: not a facet")


def save(page, path, texts):
    """Save until the file holds `texts`, since a still copy follows its widget by a moment."""
    deadline = monotonic() + PATIENCE_MS / 1000
    while not all(text in path.read_text("utf-8") for text in texts):
        assert monotonic() < deadline
        with page.expect_response(lambda response: response.request.method == "PUT" and "/contents/" in response.url):
            page.locator(".jp-NotebookPanel-toolbar [data-command='docmanager:save']").click()
