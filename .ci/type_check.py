"""Run mypy on the package as it is installed, with widgets/ in its place as cyibm.widgets."""

import shutil
import sys
from pathlib import Path

from mypy import api

laid_out = Path("build/typed/cyibm")
shutil.rmtree(laid_out, ignore_errors=True)
shutil.copytree("cyibm", laid_out, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
shutil.copytree("widgets", laid_out / "widgets")
report, errors, status = api.run([str(laid_out)])
print(report.replace("build/typed/cyibm/widgets", "widgets").replace("build/typed/", ""), errors)
sys.exit(status)
