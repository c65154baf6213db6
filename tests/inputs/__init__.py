import pytest

pytest.register_assert_rewrite("tests.inputs.commands", "tests.inputs.helpers")
