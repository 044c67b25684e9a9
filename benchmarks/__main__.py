import os
import platform
import subprocess
import sys

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
SPEED = "speed", "decomposition", "priors", "blurs", "tomography", "scaling"
SERVING = "page", "sharing", "hall", "classroom", "soak"
QUALITY = "photos", "rules", "rules --hybrids", "rules --priors", "varied", "claims"
# A process each, so that none inherits another's memory or thread settings.
for name in *SPEED, *SERVING, *QUALITY:
    subprocess.run([sys.executable, "-m", *f"benchmarks.{name}".split()], check=True)
