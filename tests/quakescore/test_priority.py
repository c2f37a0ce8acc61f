import os
import subprocess
from pathlib import Path
from unittest import mock

from quakescore.support.parallel import lower_priority
from tests.support.servers import until


def test_a_session_is_slowed_with_its_process_even_if_linux_first_says_to_wait():
    with (
        subprocess.Popen(["cat"], stdin=subprocess.PIPE, start_new_session=True) as child,
        mock.patch.object(Path, "write_text", side_effect=[BlockingIOError, None]) as write,
    ):
        lower_priority(child.pid, 3)
        until(lambda: write.call_count == 2, 5)
    write.assert_called_with(str(min(os.getpriority(os.PRIO_PROCESS, 0) + 3, 19)))
