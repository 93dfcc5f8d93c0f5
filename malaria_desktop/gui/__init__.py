"""The graphical interface, made with Qt.

Widgets edit the scene in one store and observe it. A thread and a worker process turn the scene
into results, which the views draw.
"""

# PySide reads the source of every module that is imported after it. For SciPy that would cost time
# and 20 MB, so SciPy is imported first.
import scipy.integrate  # noqa: F401
