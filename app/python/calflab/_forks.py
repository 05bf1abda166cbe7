"""Keeps a fork from falling in the middle of another thread's work.

Python holds a lock while it first imports a module, or first looks for the temporary folder. A
child would inherit that lock without the thread that releases it, so such work holds `unforked`.
"""

import os
import threading

unforked = threading.RLock()
os.register_at_fork(before=unforked.acquire, after_in_parent=unforked.release,
                    after_in_child=unforked.release)
