from cyibm.kernels.sweep_baseline import *  # noqa: F403
