from pathlib import Path

import pytest

OWN = "time,x,y\n1,2,3\n"


def contents():
    return {path.name: path.read_text() for path in Path().iterdir()}


@pytest.mark.parametrize("name", ["detections.csv", "truth.csv"])
def test_a_users_file_is_replaced_only_when_asked(tfot, name):
    Path(name).write_text(OWN)
    refusal = tfot("simulate", "linear", status=2).err
    assert name in refusal and "--force" in refusal
    assert contents() == {name: OWN}
    tfot("simulate", "linear", "--force")
    assert len(contents()[name].splitlines()) > 50


def test_a_script_may_simulate_into_one_folder_again_and_again(tfot):
    runs = []
    for arguments in (["linear"], ["linear", "--seed", 1], ["doppler"], ["linear"]):
        tfot("simulate", *arguments)
        runs.append(contents()["detections.csv"])
    assert len(set(runs)) == 3 and runs[0] == runs[-1]


def test_the_same_run_needs_no_receipt(tfot):
    tfot("simulate", "linear")
    before = contents()
    Path(".tfot-simulate").unlink()
    tfot("simulate", "linear")
    assert contents() == before


def test_a_simulation_that_the_user_has_edited_is_the_users(tfot):
    tfot("simulate", "linear")
    with Path("detections.csv").open("a") as file:
        file.write("101,2,3\n")
    before = contents()
    tfot("simulate", "linear", status=2)
    assert contents() == before
