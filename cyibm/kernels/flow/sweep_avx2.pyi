from cyibm.kernels.flow.sweep_baseline import *  # noqa: F403
