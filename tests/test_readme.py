import re


def test_the_example_prints_what_its_comments_say(pytestconfig, capsys):
    text = (pytestconfig.rootpath / "README.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", text, re.S)
    exec(code, {})
    claims = re.findall(r"print.*# (0\.\d+)", code)
    printed = capsys.readouterr().out.split()
    assert (
        [f"{float(x):.{len(c) - 2}f}" for x, c in zip(printed, claims)] == claims != []
    )
