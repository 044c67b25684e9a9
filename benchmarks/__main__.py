import os
import platform
import subprocess
import sys

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
# A process each, so that none inherits another's memory or thread settings.
for name in "speed", "page", "hall", "classroom", "blurs", "photos", "tomography", "scaling", "soak", "rules", "claims":
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
