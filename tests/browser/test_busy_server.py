"""What a planner meets when the server is slow. The delays are made, not waited for."""

from pathlib import Path

from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg


def test_a_slow_redraw_shows_no_second_stop_button(visit):
    planner, slow = visit("solve"), []

    def relay(browser_side):
        def pass_on(data):
            message = ForwardMsg.FromString(data)
            ended = (
                message.HasField("session_status_changed")
                and not message.session_status_changed.script_is_running
            )
            if not (slow and ended):
                browser_side.send(data)

        browser_side.connect_to_server().on_message(pass_on)

    planner.page.route_web_socket("**/_stcore/stream", relay)
    planner.page.reload()
    planner.click("The paper's six items")
    planner.run_until_stopped()
    slow.append(True)
    planner.button("Run").click()
    planner.sees("best so far")
    expect(planner.page.get_by_test_id("stStatusWidget")).to_be_visible()
    assert planner.page.get_by_role("button").filter(has_text="Stop").count() == 1
    planner.button("Stop").click()
    planner.sees("DE was stopped early")


def test_a_built_file_is_still_there_after_another_tab_has_redrawn(visit):
    planner = visit()
    downloads = [planner.start_download("Template")]
    planner.click("The paper's six items")
    planner.solve()
    downloads.append(planner.start_download("Plan workbook"))
    other = visit()
    other.click("The paper's six items")
    other.go("Solve")
    for download in downloads:
        fetched_late = planner.context.request.get(download.url)
        assert fetched_late.status == 200
        assert fetched_late.body() == Path(download.path()).read_bytes()
