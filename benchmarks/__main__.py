import os
import platform
import subprocess
import sys

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
SPEED = "speed", "decomposition", "priors", "page", "hall", "classroom", "blurs", "tomography", "scaling", "soak"
QUALITY = "photos", "rules", "rules --hybrids", "rules --priors", "varied", "claims"
# A process each, so that none inherits another's memory or thread settings.
for name in *SPEED, *QUALITY:
    subprocess.run([sys.executable, "-m", *f"benchmarks.{name}".split()], check=True)
