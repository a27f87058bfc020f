"""The plugin in another project's test run."""

import shutil
import subprocess
import sys


def pytest_in(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-rs", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout


def test_the_example_passes_beside_the_user_s_own_analysis_module(examples, write, tmp_path):
    for name in ("test_ko2.py", "start.toml"):
        shutil.copy(examples / name, tmp_path)
    write("analysis.py", "MINE = True")
    own = "import analysis as first\ndef test_mine():\n    import analysis\n"
    own += "    assert analysis is first and first.MINE"
    write("test_own.py", own)
    assert "4 passed" in pytest_in(tmp_path)


def test_a_project_that_does_not_use_it_imports_nothing_of_knitrig(write, tmp_path):
    write(
        "test_a.py",
        "import sys\ndef test_a():\n    assert not {'rig', 'analysis', 'scipy'} & {*sys.modules}",
    )
    assert "1 passed" in pytest_in(tmp_path)


def test_faults_are_not_injected_into_a_real_stand(examples, tmp_path):
    shutil.copy(examples / "test_ko2.py", tmp_path)
    shutil.copy(examples.parent / "rig/templates/stand.toml", tmp_path)
    assert "1 skipped" in pytest_in(tmp_path, "--stand", "stand.toml", "-k", "guard")
